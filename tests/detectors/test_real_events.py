"""The events that other people's recordings are known to hold, and those that they do not."""

from datetime import UTC, datetime, timedelta

import pytest

from flightsift.formats.sources import sources
from flightsift.pipeline.intake import Intake
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import run
from flightsift.segmentation import find_flights
from harness import power_loss

GRAVE = ("power_loss", "upset", "rejected_takeoff", "off_airport_landing")


def analysed(*paths):
    intake = Intake([DETECTORS["events"]])
    for source in sources(list(paths)):
        intake.add(source)
    flights = run(intake)
    assert not [each.read.file for each in flights if each.results["events"].error]
    return flights


def named(flights, key):
    return [f for each in flights for f in (*each.findings, *each.record) if f.event == key]


def test_the_737_loses_both_engines_and_is_then_upset(field):
    flights = analysed(field / "incidents")
    [loss], [upset] = named(flights, "power_loss"), named(flights, "upset")
    assert (loss.start_s, upset.start_s) == pytest.approx((758.6, 763), abs=1)
    assert "both engines lost all power" in loss.summary
    assert max(flights[0].findings, key=lambda finding: finding.score) == loss


def test_the_g650_stalls_with_its_bank_and_its_throttled_engine_is_no_loss(data):
    flights = analysed(data / "ntsb" / "486142.csv")
    [stall] = named(flights, "stall")
    assert (stall.start_s, stall.end_s) == pytest.approx((502.3, 509.9), abs=1)
    assert (stall.level, stall.lane) == ("probable", "safety")
    assert "bank reached 32°" in stall.summary
    assert (len(named(flights, "simulated_engine_failure")), named(flights, "power_loss")) == (
        2,
        [],
    )


def test_the_rejected_take_off_is_named_with_its_speed(field):
    [rejected] = named(analysed(field / "hdf5" / "rejected-take-off.hdf5"), "rejected_takeoff")
    assert 15_429 <= rejected.start_s <= 15_435 and "at 62 kt" in rejected.summary


def test_a_lessons_stalls_are_practice_and_other_detectors_can_ask_for_them(field):
    [flight] = analysed(field / "ordinary" / "c172-stall-practice.csv")
    stalls = named([flight], "stall")
    assert [each.start_s for each in stalls] == pytest.approx([1996, 2121, 2249, 2358, 2469], abs=5)
    assert {each.lane for each in stalls} == {"record"} and flight.findings == []
    asked = [each.start_s for each in flight.read.data.manoeuvres() if each.kind == "stall"]
    assert asked == [each.start_s for each in stalls]


def test_three_flights_of_three_fleets_pass_each_other(data, field):
    paths = [*(field / "ordinary").glob("*-193*.csv"), *data.rglob("*1934579.csv")]
    flights = {each.read.file[-11:-4]: each for each in analysed(*paths)}
    for one, two, feet, minute, second in (
        ("1934579", "1936026", 105, 12, 18),
        ("1936026", "1936336", 267, 15, 32),
        ("1934579", "1936336", 120, 21, 5),
    ):
        read = flights[one].read
        [close] = [each for each in flights[one].passes if each.other is flights[two].read]
        began = read.started_at - timedelta(seconds=read.data.flight.start_s)
        at_s = (datetime(2024, 7, 20, 13, minute, second, tzinfo=UTC) - began).total_seconds()
        assert close.distance_ft == pytest.approx(feet, abs=20)
        assert close.start_s < at_s < close.end_s
    assert len(named(flights.values(), "proximity")) == 6


@pytest.mark.slow
def test_no_other_real_flight_has_a_grave_event(data, field):
    flights = analysed(data, field)
    found = {(each.read.file, key) for each in flights for key in GRAVE if named([each], key)}
    assert len(flights) > 100 and found == {
        ("ntsb-DCA22WA102.csv", "power_loss"),
        ("ntsb-DCA22WA102.csv", "upset"),
        ("rejected-take-off.hdf5", "rejected_takeoff"),
    }


@pytest.mark.parametrize("name", ["*16705.csv", "*151348.mat"])
def test_losses_planted_after_a_real_take_off_are_named(real, name):
    recording = real(name)
    flown = [(recording, find_flights(recording)[0])]
    tally = power_loss.trial(flown, 8 if "csv" in name else 1, [power_loss.AFTER_TAKEOFF])
    hits = [hit for some in tally.values() for hit in some]
    assert len(hits) >= 10 and sum(hits) >= 0.85 * len(hits)


@pytest.mark.parametrize("more", [(), ("NormAc",)])
def test_real_circuits_with_a_blank_airspeed_are_not_checked_and_lose_no_power(
    data, tmp_path, more
):
    [log] = data.glob("c172-g1000/*/log_170505_083551*")
    lines = [line.split(",") for line in log.read_text("latin-1").split("\n")]
    speeds = [at for at, name in enumerate(lines[2]) if name.strip() in ("IAS", "TAS", *more)]
    for cells in lines[3:]:
        cells[:] = ["" if at in speeds else cell for at, cell in enumerate(cells)]
    (blank := tmp_path / "blank.csv").write_text("\n".join(map(",".join, lines)), "latin-1")

    [flight] = analysed(blank)

    assert flight.read.unchecked == "its airspeed is missing for most of the flight"
    assert named([flight], "power_loss") == []
