"""Maintenance items and the work log. Every fault here is planted."""

from datetime import timedelta

import pytest

from flightsift.simulation.signal_faults import SignalFault
from harness.samples import START, circuits, garmin_log, garmin_text, jet
from harness.support import train, work


def items(office):
    work(office.store)
    return office.call("GET", "/aircraft/1/maintenance")["items"]


def states(office):
    return [(item["system"], item["state"]) for item in items(office)]


def queued(office):
    return office.items("/cases", priority="queued", lane="maintenance")


def repair(office, day, expect=None, system="oil_1"):
    wanted = {"day": f"{START + timedelta(day):%F}", "text": "New relief valve", "system": system}
    return office.call("POST", "/aircraft/1/work-log", expect, json=wanted)


def jets(office, first, losses_psi):
    def flown(day, psi):
        fault = SignalFault("OIP_1", "bias", 0, 86400, -psi)
        plain = {"anomaly": None, "rough_air": None, "sensor_fault": None}
        return jet(day, start=START + timedelta(day), signal_fault=fault, **plain).data

    office.upload({f"{day}.mat": flown(day, psi) for day, psi in enumerate(losses_psi, first)})
    train(office.store)


@pytest.mark.slow
def test_an_oil_pressure_drift_is_one_item_that_its_repair_closes(
    embedded, brief_training, no_sensor_checks
):
    jets(embedded, 0, [0] * 8)
    assert items(embedded) == []
    jets(embedded, 8, [3, 6, 9, 12, 15, 18, 21])
    [item] = items(embedded)
    assert item["faults"][0]["headline"].startswith("Engine 1 oil pressure drifted to")
    assert (item["state"], len(queued(embedded))) == ("open", 1)

    repair(embedded, 14)

    assert (states(embedded), queued(embedded)) == ([("oil_1", "too_early")], [])
    jets(embedded, 15, [0] * 7)
    assert (states(embedded), queued(embedded)) == ([("oil_1", "gone")], [])
    assert "Not seen in the 7 flights since" in embedded.page("/aircraft/1")
    assert "No fault of a system or a sensor is open" in embedded.page("/")


def test_a_landing_sensors_fault_is_its_systems_whatever_the_file_calls_it(embedded):
    faulty = {f"{n}.mat": jet(n, start=START - timedelta(130 - n)).data for n in (109, 117, 123)}
    embedded.upload(faulty)
    assert states(embedded) == [("radio_altimeter", "open")]
    repair(embedded, 0, system="Radio altimeter")
    assert states(embedded) == [("radio_altimeter", "too_early")]
    assert embedded.call("GET", "/aircraft/1/sensors") == []


def hot(day):
    columns, _ = circuits(["landing"], day)
    columns["E1 OilT"] += 80 + columns["E1 RPM"] / 100
    return garmin_text(columns, start=START + timedelta(day)).encode()


def test_a_repair_answers_its_own_systems_earlier_faults_until_it_is_taken_back(office):
    office.upload({"0.csv": hot(0)})
    repair(office, 1, system="Electrical system")
    assert (states(office), len(queued(office))) == ([("oil_1", "open")], 1)

    entry = repair(office, 1)
    office.upload({"late.csv": hot(1), "2.csv": garmin_log(seed=2)})

    assert (states(office), queued(office)) == ([("oil_1", "too_early")], [])
    office.upload({"3.csv": hot(3)})
    assert states(office) == [("oil_1", "open"), ("oil_1", "back")]
    office.call("DELETE", f"/work-log/{entry['id']}")
    assert [(item["state"], item["flights"]) for item in items(office)] == [("open", 3)]
    assert "still to come" in repair(office, 9000, 400)["detail"]


def test_an_imported_log_keeps_its_good_rows_once_and_closes_only_what_it_calls_repaired(embedded):
    embedded.upload({"0.csv": hot(0)})
    embedded.call("PATCH", "/aircraft/1", json={"registration": "G-ABCD"})
    log = b"""Reg,Date,Work,Repaired
gabcd (Trainer),2024-06-22,<b>Oil</b> changed,
G-ZZZZ,2024-06-22,Tyre,
G-ABCD,2024-06-23,Cooler,the thing
"""
    for _ in range(2):
        answer = embedded.call("POST", "/work-log", content=log)
    assert (answer["kept"], [each[:6] for each in answer["problems"]]) == (1, ["Line 3", "Line 4"])
    [entry] = embedded.call("GET", "/aircraft/1/maintenance")["log"]
    assert "&lt;b&gt;Oil" in embedded.page("/aircraft/1")
    assert states(embedded) == [("oil_1", "open")]
    embedded.call("PATCH", f"/work-log/{entry['id']}", json={"system": "oil_1"})
    assert states(embedded) == [("oil_1", "too_early")]

    embedded.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    repair(embedded, 5, 403)
    assert "only a gatekeeper" in embedded.call("POST", "/work-log", content=log)["problems"][0]
    [entry] = embedded.call("GET", "/aircraft/1/maintenance")["log"]
    assert entry["done_at"] == "2024-06-01T00:00:00Z"
