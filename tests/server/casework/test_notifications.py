import hashlib
import hmac
import json
import socket
import ssl
import threading
from contextlib import ExitStack, contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest
import trustme
from aiosmtpd.controller import Controller

from flightsift.server.casework.notifications.channels import check_url, mail, post
from flightsift.server.casework.notifications.jobs import RETRY_AFTER
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.site import remember_site, site_address
from tests.samples import circuits, garmin_log, garmin_text, school
from tests.server.steps import limit_speed
from tests.support import free_port


@pytest.fixture
def hook():
    yield from webhook()


def webhook(tls=None):
    """A webhook on this machine that fails as often as it is told to."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.calls.append(
                (self.headers, self.rfile.read(int(self.headers["Content-Length"])))
            )
            self.send_response(500 if len(server.calls) <= server.failures else 204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.failures = [], 0
        server.socket = tls.wrap_socket(server.socket, server_side=True) if tls else server.socket
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def subscribe(office, address):
    office.upload({"before.csv": garmin_log(fast_kt=95)})
    assert office.call("GET", "/fleets/1/targets") == []
    return office.call("POST", "/fleets/1/targets", json={"address": address})


def test_a_webhook_is_signed_tried_again_and_told_once(office, hook):
    hook.failures = 2
    target = subscribe(office, f"http://127.0.0.1:{hook.server_port}/")
    office.upload({"fast.csv": garmin_log(seed=1, fast_kt=95), "calm.csv": garmin_log(seed=2)})
    office.call("PUT", "/fleets/1/profile", json=office.call("GET", "/fleets/1/profile")["profile"])
    office.upload({"calm too.csv": garmin_log(seed=3)})
    assert len(hook.calls) == 3
    headers, body = hook.calls[-1]
    signed = f"{headers['X-Flightsift-Timestamp']}.".encode() + body
    signature = hmac.new(target["secret"].encode(), signed, hashlib.sha256).hexdigest()
    assert headers["X-Flightsift-Signature"] == f"sha256={signature}"
    assert [flight["file"] for flight in json.loads(body)["flights"]] == ["fast.csv"]


def test_only_what_reaches_the_queue_is_sent(embedded, hook):
    subscribe(embedded, f"http://127.0.0.1:{hook.server_port}/")
    limit_speed(embedded, [None, 110, 160])
    hook.calls.clear()
    embedded.upload({f"{kt}.csv": garmin_log(seed=kt, fast_kt=kt) for kt in (30, 90)})
    embedded.call("POST", "/fleets/1/normal-kinds", json={"kind": "Speed"})
    embedded.upload({"hidden.csv": garmin_log(seed=2, fast_kt=90)})
    [(_, body)] = hook.calls
    assert [(f["file"], f["priority"]) for f in json.loads(body)["flights"]] == [
        ("90.csv", "review")
    ]


@pytest.mark.slow
def test_an_unusual_approach_is_told_only_once_its_altimeter_has_been_checked(embedded, hook):
    subscribe(embedded, f"http://127.0.0.1:{hook.server_port}/")
    columns, [bottom] = circuits(["landing"], seed=77)
    columns["AltMSL"][bottom - 60 : bottom - 30] += 300
    embedded.upload(school(20) | {"misread.csv": garmin_text(columns).encode()})
    told = {
        (flight["file"], finding["detector"])
        for _, body in hook.calls
        for flight in json.loads(body)["flights"]
        for finding in flight["findings"]
    }
    assert told >= {("fast.csv", "lof"), ("misread.csv", "nadca")}
    assert ("misread.csv", "lof") not in told


def test_a_webhook_that_keeps_failing_is_given_up_and_says_so(office, hook):
    hook.failures = 99
    subscribe(office, f"http://127.0.0.1:{hook.server_port}/")
    office.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    office.upload({"smith.csv": garmin_log(seed=1, fast_kt=95)})
    assert len(hook.calls) == 1 + len(RETRY_AFTER)
    assert "it answered 500" in office.page("/fleets/1/settings")
    assert not any(detail in hook.calls[0][1] for detail in (b"smith", b"06-22", b"14:3"))


def test_an_email_names_the_finding_and_a_fleets_name_cannot_add_a_header(office):
    letters = []

    class Mailbox:
        async def handle_DATA(self, _server, _session, envelope):
            letters.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    office.store.settings.smtp_url = f"smtp://127.0.0.1:{port}"
    office.store.settings.mail_from = "flightsift@example.org"
    subscribe(office, "safety@example.org")
    office.call("PATCH", "/fleets/1", json={"name": "Trainer\r\nBcc: x@example.org"})
    office.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    server = Controller(Mailbox(), "127.0.0.1", port)
    server.start()
    try:
        office.upload({"smith.csv": garmin_log(seed=1, fast_kt=95)})
    finally:
        server.stop()
    [letter] = letters
    assert (letter["To"], letter["Bcc"]) == ("safety@example.org", None)
    assert "1A2B3C, 2024-06: http://testserver/flights/" in letter.get_content()
    assert "Fast approach" in letter.get_content()


def test_an_offices_own_authority_is_trusted_once_the_system_trusts_it(tmp_path, monkeypatch):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "office.pem")
    post_office = Controller(object(), "127.0.0.1", free_port(), tls_context=tls)
    mailing = {"smtp_url": f"smtp://127.0.0.1:{post_office.port}", "mail_from": "a@example.org"}
    with contextmanager(webhook)(tls) as hook, ExitStack() as stack:
        post_office.start()
        stack.callback(post_office.stop)
        sends = (
            lambda: post(f"https://127.0.0.1:{hook.server_port}/", "secret", {}),
            lambda: mail(Settings(**mailing), "b@example.org", "Subject", "Text"),
        )
        for send in sends:
            with pytest.raises((httpx.ConnectError, ssl.SSLError), match="CERTIFICATE_VERIFY"):
                send()
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "office.pem"))
        for send in sends:
            send()
        assert len(hook.calls) == 1


def test_links_lead_to_where_the_server_was_last_known_to_be(embedded):
    with embedded.store.session() as db:
        for seen in ("http://127.0.0.1:8123", "https://safety.example/", "http://localhost:8000"):
            remember_site(db, seen)
        assert site_address(db) == "https://safety.example"
        embedded.store.settings.public_url = "https://public.example/"
        assert site_address(db) == "https://public.example"


@pytest.mark.parametrize("url", ["file:///etc/hosts", "http://", "http://169.254.0.1/"])
def test_an_address_that_is_no_webhook_is_refused_before_anything_is_sent(url):
    with pytest.raises(FlightsiftError):
        check_url(url)
