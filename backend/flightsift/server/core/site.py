"""The address at which people reach this deployment, for the links in its messages."""

from typing import TYPE_CHECKING

from sqlalchemy.orm import Session

from flightsift.server.core.settings import is_loopback
from flightsift.server.core.storage.flags import get_flag, set_flag

if TYPE_CHECKING:
    from starlette.requests import Request

_FLAG = "site"


def remember_site(db: Session, address: str) -> None:
    """Store the address at which the server was reached, for links when no public URL is set.

    A loopback address never replaces an address that works from other machines. The caller commits.
    """
    known = get_flag(db, _FLAG)
    if known is None or is_loopback(known) or not is_loopback(address):
        set_flag(db, _FLAG, address)


def site_address(db: Session) -> str:
    """Return the base URL for links in messages: the public URL, or else the remembered address."""
    public = db.info["settings"].public_url
    return (public or get_flag(db, _FLAG) or "http://localhost:8000").rstrip("/")


def address_for(request: "Request", path: str) -> str:
    """Return the full URL of a path on this server, for the request's user to pass on."""
    site = request.app.state.store.settings.public_url or str(request.base_url)
    return site.rstrip("/") + path
