"""Weather reports, all made up, over simulated flights."""

import pytest

from harness.samples import garmin_log
from harness.support import work

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
# The flight leaves KGFK 35L at 14:30, and lands there at 14:36. The runway points 0 degrees, true.
REPORTS = b"""station,valid,metar
GFK,2024-06-21 12:53,KGFK 211253Z 18030KT 10SM CLR 20/09 A2992
GFK,2024-06-21 13:53,KGFK 211353Z 36010KT 10SM CLR 21/09 A2992
GFK,2024-06-21 14:34,KGFK 211434Z COR 09028KT 3SM TSRA BKN020CB 19/17 A2990
GFK,2024-06-21 14:34,KGFK 211434Z 09008KT 3SM TSRA BKN020CB 19/17 A2990
GFK,2024-06-21 14:53,KGFK 211453Z 18030KT 10SM CLR 20/09 A2992
GFK,2024-06-21 15:53,lost
"""


def crosswinds(office):
    work(office.store)
    return [round(each["value"]) for each in office.items("/measurements", key="crosswind")]


def test_the_report_in_force_is_shown_and_gives_the_wind_that_the_recorder_lacks(office):
    office.upload({"a.csv": garmin_log(), "next day.csv": garmin_log(seed=1)})
    assert crosswinds(office) == []

    answer = office.call("POST", "/weather?name=gfk.csv", content=REPORTS)

    assert (answer["kept"], answer["problems"]) == (4, ["Line 7: it holds no report."])
    takeoff, approach = office.call("GET", "/flights/1/weather")
    assert (takeoff["report"]["wind_kt"], approach["report"]["ceiling_ft"]) == (10, 2000)
    assert approach["crosswind_kt"] == pytest.approx(28, abs=0.3)
    assert [each["report"] for each in office.call("GET", "/flights/2/weather")] == [None, None]
    assert crosswinds(office) == [28]
    [event] = office.items("/events", key="crosswind")
    assert "the airport's reported one" in event["summary"]
    assert "28 kt from the right" in office.page("/flights/1?tab=weather")
    office.call("DELETE", "/fleets/1/weather/KGFK")
    assert (crosswinds(office), office.call("GET", "/weather")) == ([], [])


def test_the_latest_correction_stands_in_whichever_file_it_came(office):
    office.upload({"a.csv": garmin_log()})

    for mark in ("CCA", "CCB", "COR", "CCA", ""):
        report = f"2024-06-21 14:34,KGFK 211434Z {mark} 090{28 if mark == 'CCB' else 10}KT 3SM"
        office.call("POST", "/weather", content=report.encode())

    assert office.call("GET", "/flights/1/weather")[1]["report"]["wind_kt"] == 28


def test_a_de_identified_flight_takes_no_wind_and_only_a_gatekeeper_sees_its_report(embedded):
    embedded.upload({"a.csv": garmin_log()})
    embedded.call("POST", "/weather", content=REPORTS)
    assert crosswinds(embedded) == [28]

    embedded.call("PUT", "/fleets/1/protection", json={"deidentified": True})

    assert crosswinds(embedded) == []
    assert "211434Z" not in embedded.page("/flights/1?tab=weather")
    assert "211434Z" in embedded.member("keeper", "gatekeeper").get("/flights/1").text
    refusal = embedded.call("POST", "/weather?name=a.txt", 400, content=b"fine, then rain")
    assert refusal["detail"].startswith("a.txt: it holds no report")
