import pytest
from fastapi.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from flightsift.detectors.futura.detector import Futura
from harness.samples import garmin_log, jets_in_calm_air, rig_table, rough_jet
from harness.support import train, train_turbulence, work


@pytest.mark.slow
def test_from_encounters_alone_to_a_record_of_warnings(office):
    office.upload(jets_in_calm_air())
    [fleet] = office.items("/fleets")
    record_url = f"/fleets/{fleet['id']}/turbulence"
    assert "training starts after 4 more flights" in office.page("/turbulence")
    train_turbulence(office)
    assert "unvalidated for this fleet" in office.page("/turbulence")
    assert office.call("GET", record_url)["validated"] is False

    office.upload({"rough.mat": rough_jet().data})
    [encounter] = office.items("/encounters")
    [entry] = office.items("/queue", detector="futura", flight_id=encounter["flight_id"])
    finding = entry["finding"]
    watch = office.call("GET", f"/flights/{encounter['flight_id']}/turbulence")
    assert (encounter["severity"], finding["parameters"]) == ("moderate", ["VRTG"])
    assert encounter["lead_s"] == encounter["start_s"] - watch["warnings"][0]["start_s"] > 30
    assert max(filter(None, watch["risk"])) > watch["threshold"]
    page = office.page(f"/flights/{finding['flight_id']}?finding={finding['id']}&tab=turbulence")
    assert f"Moderate turbulence {encounter['lead_s']:.0f} s later" in page
    assert "proves the code, not the forecast" in page
    strict = office.call("GET", record_url)
    assert strict["validated"]
    assert [each["warned"] for each in strict["severities"]] == [0, 1, 0]

    office.call("PUT", record_url, 422, json={"false_alarms_per_hour": 0})
    office.call("PUT", record_url, json={"false_alarms_per_hour": 10})
    train(office.store)
    assert office.call("GET", record_url)["false_alarms"] > strict["false_alarms"]

    verdict = {"verdict": "bad_data", "finding_id": finding["id"]}
    office.call("POST", f"/flights/{finding['flight_id']}/reviews", json=verdict)
    assert office.items("/encounters") == []
    assert "unvalidated for this fleet" in office.page("/turbulence")


def test_a_flight_that_cannot_be_checked_says_why(office, monkeypatch):
    assert "No fleet yet" in office.page("/turbulence")
    office.upload({"rig.csv": rig_table()})
    assert "no vertical load" in office.call("GET", "/flights/1/turbulence")["message"]
    monkeypatch.setattr(Futura, "examine", lambda *_: 1 / 0)
    office.upload({"log.csv": garmin_log()})
    work(office.store)
    assert "Not checked: the detector failed 3 times" in office.page("/flights/2")


def test_a_stream_needs_a_sign_in_its_token_and_a_baseline_and_outlives_bad_samples(office):
    def greeting(client, **options):
        with client.websocket_connect("/api/v1/fleets/1/live", **options) as socket:
            return socket.receive_json()

    office.upload(jets_in_calm_air())
    assert greeting(TestClient(office.app)) == {"error": "Sign in first."}
    assert "CSRF" in greeting(office.client, headers={"X-CSRF-Token": "wrong"})["error"]
    assert "no turbulence baseline yet" in greeting(office.client)["error"]
    train_turbulence(office)

    sender = office.sign_in("officer")
    with sender.websocket_connect("/api/v1/fleets/1/live?name=<b>N1%00") as socket:
        hello = socket.receive_json()
        assert {"name": "pitch", "unit": "deg", "rate_hz": 8} in hello["parameters"]
        socket.send_text("nonsense")
        assert socket.receive_json()["refused"][0]["cause"] == "malformed"
        socket.send_json([{"t": t, "values": {"normal_acceleration": 1.25}} for t in range(4)])
        assert socket.receive_json()["readings"][-1] == {"t": 2, "risk": None, "load_g": 1.25}
        assert office.items("/streams")[0]["state"] == "live"
        sender.delete("/api/v1/session")
        with pytest.raises(WebSocketDisconnect):
            for _ in range(100_000):
                socket.send_json([])
                socket.receive_json()
    stream = office.call("GET", f"/streams/{hello['stream_id']}")
    assert (stream["state"], stream["accepted"], stream["refused"]) == ("ended", 4, 1)
    assert "&lt;b&gt;N1" in office.page(f"/streams/{stream['id']}")
