"""Send one message, by webhook or by email."""

import hashlib
import hmac
import ipaddress
import json
import smtplib
import socket
import time
from contextlib import suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import Any
from urllib.parse import unquote, urlsplit

import httpx

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.trust import tls_context

_TIMEOUT_S = 10


def check_url(url: str) -> None:
    try:
        parts = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise FlightsiftError(f"That is no URL: {error}.") from None
    if parts.scheme not in ("http", "https") or not parts.host:
        raise FlightsiftError("A webhook's URL starts with https:// or http://.")
    _check_host(parts.host)


def _check_host(host: str) -> None:
    """Refuse link-local addresses, where clouds keep metadata.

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
    with httpx.stream(
        "POST",
        url,
        content=body,
        headers=headers,
        timeout=_TIMEOUT_S,
        trust_env=False,
        verify=tls_context(),
    ) as answer:
        if not answer.is_success:
            raise FlightsiftError(f"it answered {answer.status_code}")


def mail(settings: Settings, to: str, subject: str, text: str) -> None:
    """Send an email. smtp:// uses STARTTLS if offered, and must for a password; smtps:// is TLS."""
    if not (settings.smtp_url and settings.mail_from):
        raise FlightsiftError("the worker has no FLIGHTSIFT_SMTP_URL or FLIGHTSIFT_MAIL_FROM")
    message, server = EmailMessage(), urlsplit(settings.smtp_url)
    message["From"], message["To"], message["Subject"] = (
        settings.mail_from,
        to,
        " ".join(subject.split()),
    )
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="flightsift.invalid")
    message.set_content(text)
    place, context = (server.hostname or "", server.port or 0), tls_context()
    secure = server.scheme == "smtps"
    with (
        smtplib.SMTP_SSL(*place, timeout=_TIMEOUT_S, context=context)
        if secure
        else smtplib.SMTP(*place, timeout=_TIMEOUT_S)
    ) as smtp:
        smtp.ehlo()
        if not secure and (smtp.has_extn("starttls") or server.username):
            smtp.starttls(context=context)
        if server.username:
            smtp.login(unquote(server.username), unquote(server.password or ""))
        smtp.send_message(message)
