"""Send one message: by webhook, by email, or to a chat."""

import hashlib
import hmac
import ipaddress
import json
import logging
import smtplib
import socket
import ssl
import time
from contextlib import suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from functools import partial
from types import UnionType
from typing import Any
from urllib.parse import unquote, urlsplit

import httpx

from flightsift.server.casework.notifications import chat
from flightsift.server.casework.notifications.messages import Message
from flightsift.server.casework.notifications.models import Target
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.trust import tls_context

log = logging.getLogger(__name__)

_TIMEOUT_S = 10
# What to tell an administrator about each type of error. The first type that matches is used.
_CAUSES: list[tuple[type | UnionType, str]] = [
    (smtplib.SMTPAuthenticationError, "the mail server refused the user name or password"),
    (smtplib.SMTPRecipientsRefused, "the mail server refused this address"),
    (smtplib.SMTPSenderRefused, "the mail server refused the sender's address"),
    (smtplib.SMTPNotSupportedError, "the mail server offers no encryption, or no sign-in"),
    (smtplib.SMTPResponseException, "the mail server refused the message"),
    (ssl.SSLCertVerificationError, "its server's certificate is not trusted"),
    (ssl.SSLError, "no encrypted connection could be made to its server"),
    (socket.gaierror, "its server's name was not found"),
    (TimeoutError | httpx.TimeoutException, "its server did not answer in time"),
    (OSError | httpx.TransportError, "its server could not be reached"),
]


def check_url(url: str) -> None:
    """Refuse a webhook URL that is malformed, is not HTTP(S), or names a forbidden IP address."""
    try:
        parts = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise FlightsiftError(f"That is no URL: {error}.") from None
    if parts.scheme not in ("http", "https") or not parts.host:
        raise FlightsiftError("A webhook's URL is https:// or http://, and then a host's name.")
    _check_host(parts.host)


def _check_host(host: str) -> None:
    """Refuse link-local addresses, where clouds keep metadata, and multicast or unspecified ones.

    An office's own network is allowed.
    """
    with suppress(ValueError):
        address = ipaddress.ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        if address.is_link_local or address.is_multicast or address.is_unspecified:
            raise FlightsiftError(f"A webhook cannot go to {host}.")


def post(url: str, secret: str, payload: dict[str, Any]) -> None:
    """Call a webhook, signed with the HMAC-SHA256 of the time stamp, a full stop and the body."""
    for *_, resolved in socket.getaddrinfo(httpx.URL(url).host, None):
        _check_host(str(resolved[0]))
    body, stamp = json.dumps(payload).encode(), str(int(time.time()))
    signature = hmac.new(secret.encode(), f"{stamp}.".encode() + body, hashlib.sha256).hexdigest()
    headers = {
        "Content-Type": "application/json",
        "X-Flightsift-Timestamp": stamp,
        "X-Flightsift-Signature": f"sha256={signature}",
    }
    options: dict[str, Any] = {"timeout": _TIMEOUT_S, "trust_env": False, "verify": tls_context()}
    with httpx.stream("POST", url, content=body, headers=headers, **options) as answer:
        if not answer.is_success:
            raise FlightsiftError(f"it answered {answer.status_code}")


def mail(settings: Settings, to: str, subject: str, text: str) -> None:
    """Send an email through the configured SMTP server.

    With smtp://, STARTTLS is used if the server offers it, and is required if there is a user name.
    With smtps://, the whole connection uses TLS.
    """
    if not (settings.smtp_url and settings.mail_from):
        raise FlightsiftError("the worker has no FLIGHTSIFT_SMTP_URL or FLIGHTSIFT_MAIL_FROM")
    message, server = EmailMessage(), urlsplit(settings.smtp_url)
    message["From"], message["To"] = settings.mail_from, to
    message["Subject"] = " ".join(subject.split())
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="flightsift.invalid")
    message.set_content(text)
    place, context = (server.hostname or "", server.port or 0), tls_context()
    secure = server.scheme == "smtps"
    connect = partial(smtplib.SMTP_SSL, context=context) if secure else smtplib.SMTP
    with connect(*place, timeout=_TIMEOUT_S) as smtp:
        smtp.ehlo()
        if not secure and (smtp.has_extn("starttls") or server.username):
            smtp.starttls(context=context)
        if server.username:
            smtp.login(unquote(server.username), unquote(server.password or ""))
        smtp.send_message(message)


def send(settings: Settings, target: Target, message: Message) -> str | None:
    """Send a message to a target. If that fails, return why, in words for an administrator."""
    try:
        if target.kind == "email":
            mail(settings, target.address, message.subject, message.text)
        elif target.kind == "webhook":
            post(target.address, target.secret, message.payload)
        else:
            chat.post(target.address, message.subject, message.text)
    except (FlightsiftError, httpx.HTTPError, OSError, ValueError) as error:
        log.warning("could not notify address %s: %r", target.id, error)
        return _cause(error)[:200]
    return None


def _cause(error: BaseException) -> str:
    if isinstance(error, FlightsiftError):
        return str(error).rstrip(".")
    # httpx wraps the error of the socket or of TLS, which says more.
    chain = [error]
    while inner := chain[-1].__cause__ or chain[-1].__context__:
        chain.append(inner)
    causes = (text for kind, text in _CAUSES if any(isinstance(each, kind) for each in chain))
    return next(causes, "the message could not be sent; the server's log says why")
