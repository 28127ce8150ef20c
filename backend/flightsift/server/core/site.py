"""The address at which people reach this deployment, for the links in its messages."""

from typing import TYPE_CHECKING

from sqlalchemy.orm import Session

from flightsift.server.core.settings import is_loopback
from flightsift.server.core.storage.flags import get_flag, set_flag

if TYPE_CHECKING:
    from starlette.requests import Request

_FLAG = "site"


def remember_site(db: Session, address: str) -> None:
    """Note where the server listens or was reached, for when no public address is set.

    Loopback never replaces an address that works from other machines. The caller commits.
    """
    known = get_flag(db, _FLAG)
    if known is None or is_loopback(known) or not is_loopback(address):
        set_flag(db, _FLAG, address)


def site_address(db: Session) -> str:
    public = db.info["settings"].public_url
    return (public or get_flag(db, _FLAG) or "http://localhost:8000").rstrip("/")


def address_for(request: "Request", path: str) -> str:
    """Return a link for the user of this request to pass on."""
    site = request.app.state.store.settings.public_url or str(request.base_url)
    return site.rstrip("/") + path
