"""Ask the office's OpenID provider who a user is, with Authlib's code flow and PKCE.

The browser keeps one secret for each attempt. The state, the nonce and the verifier are all derived
from that secret, so an answer is of use only to the browser that asked. The secret begins with the
time of the attempt.
"""

import logging
import re
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import BaseApp, FrameworkIntegration, OAuth2Mixin, OpenIDMixin
from authlib.integrations.requests_client import OAuth2Session
from requests import RequestException
from requests.adapters import HTTPAdapter

from flightsift.server.core.accounts.digests import digest
from flightsift.server.core.errors import ForbiddenError, NotFoundError
from flightsift.server.core.settings import Settings
from flightsift.server.core.trust import tls_context

log = logging.getLogger(__name__)
ATTEMPT_LASTS = timedelta(minutes=10)
_TIMEOUT_S = 15
_APP_ROLES = "roles"


@dataclass(frozen=True)
class Identity:
    """A user as the OpenID provider describes them.

    `subject` includes the issuer, since another provider may use the same ids. `groups` includes
    the user's app roles. `groups_left_out` means that the user has too many groups for the provider
    to send.
    """

    subject: str
    name: str
    groups: list[str]
    groups_left_out: bool = False


class _SystemTrustAdapter(HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options, ssl_context=tls_context())


class _Session(OAuth2Session):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.mount("https://", _SystemTrustAdapter())


class _Client(OAuth2Mixin, OpenIDMixin, BaseApp):
    client_cls = _Session


@contextmanager
def _client(settings: Settings) -> Iterator[_Client]:
    if not settings.oidc_issuer:
        raise NotFoundError("No OpenID provider is set up.")
    scopes = " ".join(dict.fromkeys(["openid", *settings.oidc_scopes.split()]))
    try:
        yield _Client(
            FrameworkIntegration("provider"),
            client_id=settings.oidc_client_id,
            client_secret=settings.oidc_client_secret,
            server_metadata_url=f"{settings.oidc_issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": scopes,
                "code_challenge_method": "S256",
                "default_timeout": _TIMEOUT_S,
            },
        )
    except AuthlibBaseError as error:
        log.warning("the OpenID provider's answer was refused: %s", error)
        raise ForbiddenError(f"The provider's answer was refused ({error}).") from None
    except RequestException as error:
        log.warning("could not use the OpenID provider: %s", error)
        raise ForbiddenError("The provider cannot be reached. The server's log says why.") from None


def _derived(secret: str, name: str) -> str:
    return digest(f"{name} {secret}")


def _is_this_attempt(secret: str, state: str) -> bool:
    """Whether an answer's `state` belongs to this browser's sign-in attempt, and came in time."""
    begun = re.match(r"[0-9]{1,12}(?=-)", secret)
    in_time = begun and time.time() - int(begun[0]) <= ATTEMPT_LASTS.total_seconds()
    expected = _derived(secret, "state")
    return bool(in_time) and secrets.compare_digest(digest(state), digest(expected))


def begin(settings: Settings, return_to: str) -> tuple[str, str]:
    """Start an OpenID sign-in. Return the provider's sign-in URL, and the attempt's secret."""
    secret = f"{int(time.time())}-{secrets.token_urlsafe(32)}"
    values = {name: _derived(secret, name) for name in ("state", "nonce", "code_verifier")}
    with _client(settings) as client:
        return client.create_authorization_url(return_to, **values)["url"], secret


def finish(settings: Settings, return_to: str, secret: str, answer: Mapping[str, str]) -> Identity:
    """Check the OpenID provider's answer to a sign-in, and return the user's identity.

    Authlib checks the signature, issuer, audience, expiry and nonce.
    """
    with _client(settings) as client:
        if not _is_this_attempt(secret, answer.get("state", "")):
            raise ForbiddenError("This sign-in is too old, or was used already. Start again.")
        if "code" not in answer:
            error = answer.get("error", "")[:100]
            raise ForbiddenError(f"The provider did not sign you in ({error}).")
        verifier = _derived(secret, "code_verifier")
        token = client.fetch_access_token(return_to, code=answer["code"], code_verifier=verifier)
        if (claims := client.parse_id_token(token, _derived(secret, "nonce"))) is None:
            raise ForbiddenError("The provider sent no ID token.")
        groups = _groups(claims, settings.oidc_groups_claim)
        if not groups and client.load_server_metadata().get("userinfo_endpoint"):
            more = client.userinfo(token=token | {"userinfo": claims})
            groups = _groups(more, settings.oidc_groups_claim)
            claims.update({**more, **claims})
    name = claims.get("preferred_username") or claims.get("email") or claims["sub"]
    left_out = not groups and _has_too_many_groups(claims)
    groups = list(dict.fromkeys([*groups, *_groups(claims, _APP_ROLES)]))
    return Identity(f"{claims['iss']} {claims['sub']}", str(name), groups, left_out)


def _has_too_many_groups(claims: Mapping[str, Any]) -> bool:
    """Whether the token has one of the marks that Microsoft Entra ID sends for over 200 groups."""
    elsewhere = claims.get("_claim_names")
    kept_elsewhere = isinstance(elsewhere, Mapping) and "groups" in elsewhere
    return bool(claims.get("hasgroups")) or kept_elsewhere


def _groups(claims: Mapping[str, Any], name: str) -> list[str]:
    """Return the strings in a token's claim.

    A dotted name reaches a nested claim, such as Keycloak's realm_access.roles.
    """
    found: Any = claims
    for part in [name] if name in claims else name.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    listed = found if isinstance(found, list) else [found]
    return [each for each in listed if isinstance(each, str)]
