import functools
import io

import pandas as pd
import pytest

from flightsift.detectors.nadca import detector as sensors
from flightsift.detectors.nadca import training
from flightsift.detectors.nadca.detector import Nadca
from flightsift.server.analysis.baselines import service
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.core.jobs.models import Queue
from flightsift.simulation.sensor_faults import FaultKind, SensorFault
from harness.samples import circuits, garmin_log, garmin_text, jet, school
from harness.support import work

RADIO = SensorFault("radio_height", "height", FaultKind.BIAS, 80, 20, 400)


@pytest.fixture(autouse=True)
def quick_training(monkeypatch):
    """Of the landing sensors' baseline alone."""
    monkeypatch.setattr(service, "scopes", lambda _, fleet_id: [Scope(fleet_id, "nadca")])
    monkeypatch.setattr(training, "train", functools.partial(training.train, steps=10))


def faults(office, **query):
    return [entry["finding"] for entry in office.items("/queue", detector="nadca", **query)]


def review(office, flight_id, verdict, **subject):
    office.call("POST", f"/flights/{flight_id}/reviews", json={"verdict": verdict} | subject)


def test_a_fault_is_queued_explained_and_exported_and_the_recording_is_kept(office):
    office.upload({"jet.mat": jet(sensor_fault=RADIO).data})
    [finding] = faults(office)
    assert (finding["title"], finding["parameters"]) == ("Landing sensor fault", ["RALT"])
    url = f"/approaches/{finding['approach_id']}/sensors"
    check = office.call("GET", url)
    assert (check["baseline_id"], check["faults"][0]["summary"]) == (None, finding["summary"])
    page = office.page(f"/flights/{finding['flight_id']}?finding={finding['id']}&tab=sensors")
    assert "A kinematic predictor stood in" in page
    assert "Training starts after 29 more landings" in page

    download = office.client.get(f"/api/v1{url}.csv")
    assert "simulated" in download.headers["content-disposition"]
    table = pd.read_csv(io.BytesIO(download.content)).query("height_radio_height_faulty == 1")
    removed = table.height_radio_height_recorded_ft - table.height_radio_height_corrected_ft
    assert (len(table), removed.mean()) == (20, pytest.approx(400, abs=60))
    samples = office.call("GET", f"/flights/{finding['flight_id']}/samples?parameter=RALT")
    at = samples["times"].index(table.time_s.iloc[5])
    assert samples["values"][at] == pytest.approx(
        table.height_radio_height_recorded_ft.iloc[5], abs=0.01
    )


def test_an_axis_with_one_source_is_shown_as_not_checkable(office):
    office.upload({"a.csv": garmin_log()})
    [flight] = office.items("/flights")
    axes = office.call("GET", f"/approaches/{flight['approaches'][0]['id']}/sensors")["axes"]
    assert [axis["checkable"] for axis in axes] == [False, False, True]
    assert office.page(f"/flights/{flight['id']}?tab=sensors").count("not checkable") == 2


@pytest.mark.slow
def test_a_bad_altimeter_makes_no_unusual_approach_and_no_event_and_the_page_says_so(office):
    files = school(22)
    columns, [bottom] = circuits(["landing"], seed=77)
    columns["AltMSL"][bottom - 60 : bottom - 30] += 300
    office.upload(files | {"misread.csv": garmin_text(columns).encode()})
    [fault] = faults(office)
    flight = fault["flight_id"]
    assert [entry["finding"] for entry in office.items("/queue", flight_id=flight)] == [fault]
    for tab in ("peers", "events"):
        page = office.page(f"/flights/{flight}?tab={tab}")
        assert "GPS height was at fault for 30 s, and was" in page
    assert 'id="sizes"' not in office.page(f"/cohorts/{office.items('/cohorts')[0]['id']}")
    office.upload({"more.csv": garmin_log(seed=78)})
    assert [entry["finding"] for entry in office.items("/queue", flight_id=flight)] == [fault]
    assert 'id="sizes"' in office.page(f"/cohorts/{office.items('/cohorts')[0]['id']}")


@pytest.mark.slow
def test_an_approach_with_a_fault_left_uncorrected_says_so_and_each_has_its_own_verdict(
    office, monkeypatch
):
    monkeypatch.setattr(sensors, "corrections_of", lambda _: [])
    files = dict(school(22))
    for name, fast_kt in ("fast too.csv", 60), ("misread.csv", 0):
        columns, [bottom] = circuits(["landing"], seed=77 + fast_kt, fast_kt=fast_kt)
        columns["AltMSL"][bottom - 60 : bottom - 30] += 300
        files[name] = garmin_text(columns).encode()
    office.upload(files)
    beside, fault = sorted(faults(office), key=lambda each: each["flight_id"])
    [fast] = office.items("/queue", detector="lof", flight_id=beside["flight_id"])
    assert "kt faster" in fast["finding"]["summary"] and fast["sensor_fault"] is None
    review(office, beside["flight_id"], "confirmed", finding_id=beside["id"])
    [unusual] = office.items("/queue", detector="lof", flight_id=fault["flight_id"])
    assert unusual["sensor_fault"] == fault["summary"]
    assert "A sensor fault overlaps this" in office.page(f"/flights/{fault['flight_id']}")
    [episode] = office.call("GET", f"/flights/{fault['flight_id']}/episodes")
    assert (episode["lane"], episode["headline"]) == ("data", fault["summary"])
    review(office, fault["flight_id"], "confirmed", finding_id=fault["id"])
    assert office.items("/queue", detector="lof", flight_id=fault["flight_id"]) == [unusual]
    assert office.items("/queue", detector="nadca") == []


def test_the_aircraft_page_shows_a_sensor_that_fails_repeatedly(office):
    office.upload({f"{n}.mat": jet(n, sensor_fault=RADIO if n else None).data for n in range(4)})
    [aircraft] = office.items("/aircraft")
    page = office.page(f"/aircraft/{aircraft['id']}")
    assert "Radio height fails repeatedly" in page
    assert "3 of the last 4 landings" in page
    finding = faults(office)[0]
    review(office, finding["flight_id"], "normal", finding_id=finding["id"])
    [record] = office.call("GET", f"/aircraft/{aircraft['id']}/sensors")
    assert (len(record["finding_ids"]), record["repeated"]) == (2, False)


@pytest.mark.slow
def test_a_baseline_is_trained_apart_versioned_and_leaves_out_judged_flights(office):
    office.upload(school(29))
    [fleet] = office.items("/fleets")
    refusal = office.call("POST", f"/fleets/{fleet['id']}/baselines", expect=400, json={})
    assert refusal["detail"] == "Training needs 30 landings, and this fleet has 29."

    office.upload({f"{seed}.csv": garmin_log(seed=seed) for seed in range(40, 44)})
    [waiting] = office.items("/baselines")
    assert (waiting["state"], office.call("GET", "/status")["scans"]) == ("waiting", 0)
    assert office.call("POST", f"/fleets/{fleet['id']}/baselines", json={})["id"] == waiting["id"]
    work(office.store, queue=Queue.TRAINING)
    work(office.store)
    flights = office.items("/flights")
    check = office.call("GET", f"/approaches/{flights[0]['approaches'][0]['id']}/sensors")
    assert check["baseline_id"] == waiting["id"]

    for flight, verdicts in zip(
        flights, (["confirmed"], ["bad_data"], ["confirmed", "normal"]), strict=False
    ):
        for verdict in verdicts:
            review(office, flight["id"], verdict)
    assert "2 flights in it have since been confirmed" in office.page("/baselines")
    second = office.call("POST", f"/fleets/{fleet['id']}/baselines", json={"seed": 7})
    work(office.store, queue=Queue.TRAINING)
    second = office.call("GET", f"/baselines/{second['id']}")
    assert (second["version"], second["seed"], second["state"]) == (2, 7, "ready")
    left_out = {entry["flight_id"] for entry in second["flights"] if entry["part"] == "left_out"}
    assert (left_out, len(second["flights"])) == ({flights[0]["id"], flights[1]["id"]}, 33)
    assert "Held out for thresholds" in office.page(f"/baselines/{second['id']}")


@pytest.mark.slow
def test_landings_of_one_flight_cannot_train_and_the_page_says_why(office):
    office.upload({"circuits.csv": garmin_log(["landing"] * 30)})
    work(office.store, queue=Queue.TRAINING)
    assert office.items("/baselines")[0]["state"] == "failed"
    assert "clean landings from several flights" in office.page("/baselines")


def test_a_check_that_keeps_failing_says_so_on_the_flight_page(office, monkeypatch):
    monkeypatch.setattr(Nadca, "examine", lambda *_: 1 / 0)
    office.upload({"a.csv": garmin_log()})
    assert "the detector failed 3 times" in office.page(
        f"/flights/{office.items('/flights')[0]['id']}"
    )
