import io

import pandas as pd
import pytest
from sqlalchemy import update

from flightsift.detectors.shared.whole_flight.detector import WholeFlight
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.simulation.signal_faults import SignalFault
from harness.samples import rig_table
from harness.support import train, work

pytestmark = pytest.mark.usefixtures("brief_training")
BIAS = SignalFault("flow", "bias", 300, 419, 25)
HOSTILE = '=<b>"flow"</b>%{x}'


def rigs(seeds, **options):
    return {f"{seed}.csv": rig_table(seed, **options) for seed in seeds}


def flight_of(office, file):
    return next(flight["id"] for flight in office.items("/flights") if flight["file"] == file)


@pytest.mark.slow
def test_episodes_are_queued_shown_exported_and_keep_their_verdicts_through_retraining(office):
    names = {"flow": HOSTILE}
    office.upload(rigs(range(6), names=names) | {"bad.csv": rig_table(20, BIAS, names=names)})
    flight = flight_of(office, "bad.csv")
    assert "training starts after 1 more flight" in office.page(f"/flights/{flight}?tab=sensors")
    office.upload(rigs([6], names=names))
    assert "baseline is being trained" in office.page(f"/flights/{flight}?tab=sensors")
    train(office.store)

    found = {entry["finding"]["detector"]: entry["finding"] for entry in office.items("/queue")}
    assert {name: (f["flight_id"], round(f["start_s"], -2)) for name, f in found.items()} == {
        "stc": (flight, 300),
        "davac": (flight, 300),
    }
    assert found["stc"]["parameters"] == [HOSTILE]
    [episode] = office.call("GET", f"/flights/{flight}/scans/stc")["episodes"]
    assert episode["faults"][0]["related"][0][1] > 0.9
    for url in ["/queue", *(f"/flights/{flight}?finding={f['id']}" for f in found.values())]:
        page = office.page(url)
        assert "=&lt;b&gt;" in page
        assert '<b>"flow' not in page
    sensors = f"/flights/{flight}?tab=sensors"
    assert "Recovered by a regression on all the other parameters" in office.page(sensors)

    table = pd.read_csv(
        io.BytesIO(office.client.get(f"/api/v1/flights/{flight}/recovered.csv").content)
    )
    faulty = table[table[f"faulty {HOSTILE}"] == 1]
    removed = faulty[f"recorded {HOSTILE}"] - faulty[f"recovered {HOSTILE}"]
    assert (len(faulty), removed.mean()) == (120, pytest.approx(25, abs=1))
    assert not any(name.startswith("=") for name in table.columns)

    verdict = {"verdict": "confirmed", "finding_id": found["stc"]["id"]}
    office.call("POST", f"/flights/{flight}/reviews", json=verdict)
    [fleet] = office.items("/fleets")
    wanted = {"detector": "stc", "form": "adapted"}
    again = office.call("POST", f"/fleets/{fleet['id']}/baselines", json=wanted)
    train(office.store)
    parts = office.call("GET", f"/baselines/{again['id']}")["flights"]
    assert [part["flight_id"] for part in parts if part["part"] == "left_out"] == [flight]
    page = office.page(f"/baselines/{again['id']}")
    assert all(
        each in page for each in ("held out in turn", "as adapted", 'id="mic"', 'id="curve"')
    )
    assert '<b>"flow' not in page
    assert "Recovered by an autoencoder on the partners below" in office.page(sensors)
    [graphed] = [each for each in office.items("/baselines") if each["detector"] == "davac"]
    assert 'id="graph"' in office.page(f"/baselines/{graphed['id']}")
    [entry] = office.items("/queue", detector="stc", verdict="all")
    assert (entry["finding"]["id"], entry["review"]["verdict"]) == (found["stc"]["id"], "confirmed")
    assert office.call("GET", f"/flights/{flight}/scans/stc")["baseline_id"] == again["id"]


@pytest.mark.slow
def test_a_stretch_is_diagnosed_on_request_and_a_lacking_flight_gets_no_score(office, monkeypatch):
    office.upload(rigs(range(8)), aircraft_type="Rig")
    first = flight_of(office, "0.csv")
    stretch = {"start_s": 320, "end_s": 400}
    office.call("POST", f"/flights/{first}/diagnoses", expect=400, json=stretch)
    train(office.store)
    lacking = {"short.csv": ["current", "flow", "heat", "pressure"], "dead.csv": ["heat"]}
    more = {"bad.csv": rig_table(20, BIAS)} | {
        n: rig_table(21, without=w) for n, w in lacking.items()
    }
    office.upload(more, aircraft_type="Rig")

    scan = office.call("GET", f"/flights/{flight_of(office, 'short.csv')}/scans/davac")
    assert (scan["level"], scan["score"]) == ("unscored", None)
    assert scan["message"].startswith("No score: the baseline needs current, flow, heat, pressure")
    page = office.page(f"/flights/{flight_of(office, 'dead.csv')}?tab=sensors")
    assert "heat recorded nothing for the whole flight, and was not monitored." in page
    assert "Every other parameter agrees" in page

    flight = flight_of(office, "bad.csv")
    url = f"/flights/{flight}/diagnoses"
    office.call("POST", url, expect=400, json={"start_s": 2000, "end_s": 3000})
    asked, brief = (office.call("POST", url, json=s) for s in (stretch, stretch | {"end_s": 322}))
    assert "is diagnosing" in office.page(f"/flights/{flight}?diagnosis={asked['id']}")
    train(office.store)
    change = office.call("GET", f"/diagnoses/{asked['id']}")["result"]["changes"][0]
    assert "flow" in (change["cause"], change["effect"])
    assert change["sentence"] in office.page(f"/flights/{flight}?diagnosis={asked['id']}")
    assert "less than 10 s of flying" in office.page(f"/flights/{flight}?diagnosis={brief['id']}")

    late = office.call("POST", url, json=stretch | {"end_s": 410})
    for version in ("1", "2"):  # the baseline is outdated while the diagnosis waits
        with office.store.session.begin() as db:
            its = Baseline.id == late["baseline_id"]
            db.execute(update(Baseline).where(its).values(detector_version=version))
        work(office.store)
    assert "baseline is outdated" in office.call("GET", f"/diagnoses/{late['id']}")["error"]

    monkeypatch.setattr(WholeFlight, "examine", lambda *_: 1 / 0)
    office.upload(rigs([30]), aircraft_type="Rig")
    assert "the detector failed 3 times" in office.page(f"/flights/{flight_of(office, '30.csv')}")


@pytest.mark.slow
def test_a_baseline_of_an_older_version_is_trained_again_with_no_upload(embedded):
    embedded.upload(rigs(range(8)))
    train(embedded.store)

    def versions_after_the_chores():
        with embedded.store.session.begin() as db:
            baselines.schedule_upgrades(db)
        train(embedded.store)
        found = embedded.items("/baselines")
        return [each["detector_version"] for each in found if each["detector"] == "stc"]

    assert versions_after_the_chores() == ["2"]
    with embedded.store.session.begin() as db:
        db.execute(update(Baseline).where(Baseline.detector == "stc").values(detector_version="1"))
    assert versions_after_the_chores() == ["2", "1"]


@pytest.mark.slow
def test_an_analysts_choice_of_parameters_trains_again(office):
    office.upload(
        rigs(range(8)) | {"bad.csv": rig_table(20, SignalFault("noise", "bias", 300, 600, 9))}
    )
    train(office.store)
    [fleet] = office.items("/fleets")
    url = f"/fleets/{fleet['id']}/monitored"
    assert office.items("/queue", detector="stc") == []
    for bad in ([], ["nothing"]):
        office.call("PUT", url, expect=400, json={"parameters": bad})
    chosen = office.call("PUT", url, json={"parameters": ["noise"]})
    assert [p["key"] for p in chosen["parameters"] if p["monitored"]] == ["noise"]
    assert 'value="noise" checked' in office.page(url)
    train(office.store)
    assert [e["finding"]["parameters"] for e in office.items("/queue", detector="stc")] == [
        ["noise"]
    ]
    assert not office.call("DELETE", url)["chosen"]
    train(office.store)
    assert office.items("/queue", detector="stc") == []


@pytest.mark.slow
def test_an_aircraft_with_many_flights_gets_its_own_baseline_and_its_decay_shows(office):
    office.upload(rigs(range(20), seconds=800), aircraft_type="Rig", tail="OLD")
    office.upload(rigs([40], seconds=800), aircraft_type="Rig", tail="NEW")
    train(office.store)
    tails = {aircraft["name"]: aircraft["id"] for aircraft in office.items("/aircraft")}
    owners = {baseline["id"]: baseline["aircraft_id"] for baseline in office.items("/baselines")}
    for file, owner in {"3.csv": tails["OLD"], "40.csv": None}.items():
        scan = office.call("GET", f"/flights/{flight_of(office, file)}/scans/davac")
        assert owners[scan["baseline_id"]] == owner
    assert office.call("GET", f"/aircraft/{tails['OLD']}/trend")["rising"] is None

    worn = {
        f"w{n}.csv": rig_table(50 + n, SignalFault("heat", "bias", 0, 900, n)) for n in range(1, 7)
    }
    office.upload(worn, aircraft_type="Rig", tail="OLD")
    assert "heat has moved away from its partners" in office.page(f"/aircraft/{tails['OLD']}")
    assert office.page("/baselines").count("<td>OLD</td>") == 2

    [entry] = office.items("/queue", detector="history")
    assert entry["finding"]["summary"].startswith("heat drifted to 6")
    flight = entry["finding"]["flight_id"]
    for url in f"/aircraft/{tails['OLD']}", f"/flights/{flight}?finding={entry['finding']['id']}":
        assert "Off the expected" in office.page(url)
    assert office.call("GET", f"/aircraft/{tails['NEW']}/history")["shifts"] == []
    verdict = {"verdict": "confirmed", "finding_id": entry["finding"]["id"]}
    office.call("POST", f"/flights/{flight}/reviews", json=verdict)
    worse = {"w7.csv": rig_table(57, SignalFault("heat", "bias", 0, 900, 7))}
    office.upload(worse, aircraft_type="Rig", tail="OLD")
    [later] = office.items("/queue", detector="history", verdict="all")
    assert (later["finding"]["id"], later["review"]["verdict"]) == (
        verdict["finding_id"],
        "confirmed",
    )
    assert later["finding"]["summary"].startswith("heat drifted to 7")
