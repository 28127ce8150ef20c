import hashlib
import hmac
import json
import socket
import ssl
import threading
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import httpx
import numpy as np
import pytest
import requests
import trustme
from aiosmtpd.controller import Controller

from flightsift.server.casework.notifications import channels
from flightsift.server.casework.notifications.channels import check_url, mail, post
from flightsift.server.casework.notifications.jobs import RETRY_AFTER
from flightsift.server.casework.notifications.models import Target
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.site import remember_site, site_address
from harness.samples import START, circuits, garmin_log, garmin_text, school
from harness.support import free_port, work
from tests.server.steps import limit_speed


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


def upset(seed, **names):
    """A simulated flight that is urgent: it is rolled past 90°."""
    columns, _ = circuits(["landing"], seed)
    columns["Roll"] = np.interp(
        np.arange(len(columns["IAS"])), [170, 178, 184, 192], [0, 110, 110, 0]
    )
    start = START + timedelta(days=seed)
    return garmin_text(columns, start=start, **names).encode()


def told(hook):
    """The fleet, flight and priority of each line that was sent."""
    messages = [json.loads(body) for _, body in hook.calls]
    return [(m["fleet"], f["id"], f["priority"]) for m in messages for f in m["flights"]]


def test_a_new_fleets_first_urgent_flight_goes_to_the_default_address(office, hook):
    office.call("POST", "/targets", json={"address": f"http://127.0.0.1:{hook.server_port}/"})
    office.upload({f"{n}.csv": upset(n, tail=f"T{n}", aircraft_type=f"Type {n}") for n in (1, 2)})
    assert told(hook) == [("Type 1", 1, "urgent"), ("Type 2", 2, "urgent")]
    assert "default addresses" in office.page("/fleets/1/settings")


def test_a_flight_that_moves_is_told_to_its_new_fleet_once(office, hook):
    office.upload({"calm.csv": garmin_log(tail="CALM")})
    office.call(
        "POST", "/fleets/1/targets", json={"address": f"http://127.0.0.1:{hook.server_port}/"}
    )
    office.upload({"upset.csv": upset(1, aircraft_type="Misnamed")})
    for fleet_id in (1, 2, 1):
        office.call("PATCH", "/aircraft/2", json={"fleet_id": fleet_id})
        work(office.store)
    assert told(hook) == [("Trainer", 2, "urgent")]


def test_a_finding_that_rises_to_urgent_is_told_again(office, hook):
    office.upload({"calm.csv": garmin_log(tail="CALM")})
    office.call(
        "POST", "/fleets/1/targets", json={"address": f"http://127.0.0.1:{hook.server_port}/"}
    )
    profile = office.call("GET", "/fleets/1/profile")["profile"]
    event = next(each for each in profile["events"] if each["key"] == "upset")
    office.call("PUT", "/fleets/1/sensitivity", json={"sensitivity": "more"})
    for limits in ([None, 1, None], [None, None, 1], [None, None, 2]):
        events = [each | {"enabled": False} for each in profile["events"] if each is not event]
        office.call(
            "PUT",
            "/fleets/1/profile",
            json=profile | {"events": [*events, event | {"limits": limits}]},
        )
        office.upload({"upset.csv": upset(1)})
    assert told(hook) == [("Trainer", 2, "review"), ("Trainer", 2, "urgent")]


def test_a_failing_address_shows_on_the_system_page_in_words_and_can_be_tried_again(office):
    class Mailbox:
        refusing, letters = True, 0

        async def handle_RCPT(self, _server, _session, envelope, address, _options):
            envelope.rcpt_tos.append(address)
            return "550 5.1.1 No such user" if self.refusing else "250 OK"

        async def handle_DATA(self, *_):
            self.letters += 1
            return "250 OK"

    server = Controller(mailbox := Mailbox(), "127.0.0.1", free_port())
    office.store.settings.smtp_url = f"smtp://127.0.0.1:{server.port}"
    office.store.settings.mail_from = "flightsift@example.org"
    subscribe(office, "safety@example.org")
    server.start()
    try:
        office.upload({"fast.csv": garmin_log(seed=1, fast_kt=95)})
        for page in map(office.page, ("/system", "/fleets/1/settings")):
            assert "the mail server refused this address" in page and "550," not in page
        assert "Something needs attention" in office.page("/system")
        mailbox.refusing = False
        office.call("POST", "/targets/1/retry")
        work(office.store)
    finally:
        server.stop()
    assert (mailbox.letters, office.call("GET", "/system")["failing_targets"]) == (1, [])


def test_an_address_is_added_once(embedded):
    subscribe(embedded, "http://127.0.0.1:9/hook")
    again = {"address": " HTTP://127.0.0.1:9/hook/"}
    assert "already" in embedded.call("POST", "/fleets/1/targets", 400, json=again)["detail"]


@pytest.mark.parametrize(
    ("kind", "url"),
    [
        ("slack", "https://hooks.slack.com/services/T0/B0/X0"),
        ("teams", "https://a.logic.azure.com/workflows/a1/triggers/manual/paths/invoke?sig=b"),
    ],
)
def test_slack_and_teams_get_a_message_in_which_a_name_stays_text(embedded, monkeypatch, kind, url):
    """Nothing leaves this process: the request is taken where it would be sent."""
    sent = []

    def take(_adapter, request, **_):
        sent.append(request)
        answer = requests.Response()
        answer.status_code, answer._content = 200, b"ok"
        return answer

    monkeypatch.setattr("requests.adapters.HTTPAdapter.send", take)
    monkeypatch.setattr("socket.getaddrinfo", lambda *_, **__: pytest.fail("it looked a host up"))
    assert subscribe(embedded, url)["kind"] == kind
    embedded.call("PATCH", "/aircraft/1", json={"registration": "<!here> [a](b) <at>c</at>"})
    embedded.upload({"fast.csv": garmin_log(seed=1, fast_kt=95)})
    [request] = sent
    assert request.url.startswith(url.partition("?")[0]) and "Fast approach" in request.body
    assert not any(m in request.body for m in {"slack": ["<!here>"], "teams": ["](", "<at>"]}[kind])


def test_a_webhook_of_an_earlier_release_stays_one_though_its_url_looks_like_a_chats(monkeypatch):
    posted, url = [], "https://hooks.slack.com/services/T0/B0/X0"
    monkeypatch.setattr(channels, "post", lambda *given: posted.append(given))
    monkeypatch.setattr(channels.chat, "post", None)
    target = Target(kind="webhook", address=url, secret="s")
    assert channels.send(Settings(), target, SimpleNamespace(payload={})) is None
    assert posted == [(url, "s", {})]
