"""The real files that release 0.2.0 misjudged, and whole seasons of other people's tracks."""

import csv
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from flightsift.detectors.events.measuring import exceedances, measure
from flightsift.formats import read_recording
from flightsift.formats.sources import sources
from flightsift.limits.starting import starting_profile
from flightsift.segmentation import find_flights
from flightsift.segmentation.flights import why_unchecked
from flightsift.segmentation.path import State, flight_path
from flightsift.segmentation.path.heights import heights_of
from harness.support import report_on


@pytest.fixture
def read(cases):
    return lambda name: read_recording((cases / "path" / name).read_bytes())


def raised(recording, flight):
    profile = starting_profile("single")
    found = exceedances(measure(recording, flight, profile), profile)
    return {each.event.key: each for each in found if each.severity > 1}


def test_a_dive_is_kept_to_its_last_sample_and_is_distress(read):
    recording = read("adsb-dive-after-climb.csv")
    [flight], path = find_flights(recording), flight_path(recording)
    assert path.reading_ft[[3780, 3802]] == pytest.approx([10_900, 250], abs=50)
    assert flight.end_s == 3802
    assert raised(recording, flight)["distress"].is_grave


def test_a_go_around_over_a_crossing_aircraft_is_a_close_pass_for_both(cases):
    files = {path.name: path.read_bytes() for path in cases.glob("path/adsb-incursion-*")}
    report = report_on(files, "events")
    flown = [each for each in report["approaches"] if "go-around" in each["file"]]
    assert [(each["kind"], each["runway"]) for each in flown] == [
        ("go_around", "31C"),
        ("landing", "31C"),
    ]
    assert [each["touchdown_s"] for each in flown] == pytest.approx([489, 1339], abs=6)
    passes = [each for each in report["findings"] if each["event"] == "proximity"]
    assert {each["file"] for each in passes} == set(files)
    assert all("on the runway" in each["summary"] for each in passes)
    assert [each["distance_ft"] for each in report["passes"]][:1] == [pytest.approx(270, abs=50)]
    assert {each["priority"] for each in report["flights"]} == {"review"}


@pytest.mark.parametrize("name", ["garmin-in-hangar.csv", "gpx-parked-bad-fix.gpx"])
def test_a_parked_aircraft_whose_receiver_wanders_has_no_flight(read, name):
    assert find_flights(read(name)) == []
    assert State.AIRBORNE not in flight_path(read(name)).state


@pytest.mark.parametrize(
    ("name", "landings", "runway", "last_s"),
    [
        ("adsb-high-pressure-landing.csv", 2, "LPCS 35", 6000),
        ("adsb-circuits-below-coverage.csv", 6, "EDKB 29", None),
        ("gpx-circuits.gpx", 7, "YBAF 10L", None),
        ("gpx-altitude-glitch.gpx", 8, "YBAF 10L", None),
        ("touch-and-goes-5s.gpx", 6, "EDCB 27", 3428),
        ("kml-sparse-final-blip.kml", 1, "KJFK 22L", None),
    ],
)
def test_an_ordinary_track_is_one_flight_with_all_its_landings(
    read, name, landings, runway, last_s
):
    recording = read(name)
    [flight] = find_flights(recording)
    assert [each.kind.touches for each in flight.approaches] == [True] * landings
    assert {f"{each.airport} {each.runway.name}" for each in flight.approaches} == {runway}
    assert last_s is None or flight.approaches[-1].touchdown_s == pytest.approx(last_s, abs=15)
    assert raised(recording, flight) == {}


def test_landings_below_coverage_are_marked_as_estimated(read):
    [flight] = find_flights(read("adsb-circuits-below-coverage.csv"))
    assert sum(each.estimated for each in flight.approaches) >= 4


def test_a_glitch_stays_in_the_recording_and_is_not_in_the_path(read):
    recording = read("gpx-altitude-glitch.gpx")
    assert np.nanmin(recording.get("altitude_gps").between(1810, 1840).values) < 500
    assert flight_path(recording).reading_ft[1810:1840].min() > 900


def test_a_lost_fix_in_the_cruise_is_no_landing(read):
    recording = read("kml-fix-lost-in-cruise.kml")
    [flight], path = find_flights(recording), flight_path(recording)
    assert not path.on_ground[3500:3620].any()
    assert np.nanmin(heights_of(path).height_ft[3500:3620]) > 3000
    assert [a.airport for a in flight.approaches if a.kind.touches] == ["EDAQ"]


@pytest.mark.parametrize(
    ("name", "craft", "landed_s"),
    [("glider-in-wave.igc", "a glider", 21_519), ("paraglider.igc", "a paraglider", 4830)],
)
def test_another_craft_is_named_and_gets_no_aeroplanes_events(read, name, craft, landed_s):
    recording = read(name)
    [flight] = find_flights(recording)
    assert [each.touchdown_s for each in flight.approaches] == [pytest.approx(landed_s, abs=20)]
    assert craft in why_unchecked(recording, flight)
    [subject] = measure(recording, flight, starting_profile("single"))
    assert "distress" in subject.readings and "low_height" not in subject.readings


def flights_in(archive, wanted=lambda name: True):
    return {
        each.name: [flight for one in each.read_all() for flight in find_flights(one)]
        for each in sources([archive])
        if wanted(each.name)
    }


def test_the_parked_logs_of_the_sr22t_hold_no_flight(seasons):
    parked = ("log_171116_090324", "log_171116_092032", "log_171207_071749")
    found = {}
    for month in ("2017-11", "2017-12"):
        found |= flights_in(
            seasons / "sr22t" / f"{month}.zip", lambda name: name.startswith(parked)
        )
    assert list(found.values()) == [[], [], []]


@pytest.mark.slow
def test_most_landings_of_a_pilots_logbook_are_found_in_his_adsb_tracks(seasons):
    with (seasons / "adsb-lessons-logbook.csv").open() as rows:
        logged = Counter({row["file"]: int(row["landings"]) for row in csv.DictReader(rows)})
    found = Counter(
        name
        for name, flights in flights_in(seasons / "adsb-lessons.zip").items()
        for flight in flights
        for each in flight.approaches
        if each.kind.touches
    )
    assert (found & logged).total() >= 0.85 * logged.total()
    assert (found - logged).total() <= 0.15 * logged.total()


@pytest.mark.slow
def test_no_landing_of_a_phones_tracks_is_at_no_airport(seasons):
    found = flights_in(seasons / "phone-tracks.zip", lambda name: "DA20" in name)
    airports = [a.airport for some in found.values() for each in some for a in each.approaches]
    assert len(airports) > 130 and None not in airports


def test_an_airliners_long_final_over_rising_ground_is_no_low_flying(data):
    profile = starting_profile("narrow_body")
    for file in data.glob("dashlink/*.mat"):
        recording = read_recording(file.read_bytes())
        subjects = measure(recording, *find_flights(recording), profile)
        assert any("low_height" in each.readings for each in subjects)
        assert "low_flying" not in [each.event.key for each in exceedances(subjects, profile)]


def lesson(seasons, archive, name):
    [source] = [each for each in sources([seasons / archive]) if name in each.name]
    [recording] = source.read_all()
    return recording, flight_path(recording), find_flights(recording)


def test_a_pass_that_speeds_up_over_a_runway_is_not_called_a_touch_and_go(seasons):
    _, _, [flight] = lesson(seasons, "adsb-lessons.zip", "20210307")
    assert [each.kind for each in flight.approaches] == ["landing_or_low_pass", "landing"]


def test_a_pressure_altitude_below_an_unsurveyed_runway_shows_its_offset(seasons):
    _, path, [flight] = lesson(seasons, "adsb-lessons.zip", "20210328")
    assert np.nanmin(path.altitude_ft[~path.on_ground]) > 197
    taxied = [each for each in flight.phases if each.name == "taxi"]
    assert not any((path.speed_kt[int(p.start_s) : int(p.end_s)] > 40).any() for p in taxied)


def test_two_drops_of_a_receivers_altitude_in_one_climb_are_no_go_around(seasons):
    _, path, [flight] = lesson(seasons, "gps-lessons.zip", "20160509-16")
    assert flight.approaches == [] and np.nanmin(path.reading_ft[10_158:10_180]) > 550


def test_a_tracks_touchdown_short_of_the_threshold_is_only_an_estimate(seasons):
    _, _, [flight] = lesson(seasons, "adsb-lessons.zip", "20210916")
    assert [each.estimated for each in flight.approaches] == [True]


def test_a_feed_that_reports_twice_a_minute_in_the_cruise_has_no_gaps_there(read):
    assert flight_path(read("adsb-incursion-crossing.csv")).seen[2100:5000].mean() > 0.98


def ended_at(recording, end_s, without=()):
    kept = [p.between(0, end_s) for p in recording.parameters if p.name not in without]
    cut = replace(recording, parameters=kept)
    return raised(cut, find_flights(cut)[-1])


def test_a_lesson_that_is_cut_off_while_a_jump_in_its_altitude_fades_is_no_distress(seasons):
    recording, _, _ = lesson(seasons, "gps-lessons.zip", "20160722-25")
    assert not any("distress" in ended_at(recording, end_s) for end_s in (5125, 5128))


def test_a_final_with_a_radio_height_and_no_position_meets_no_rising_ground(data):
    recording = read_recording(min(data.glob("dashlink/*.mat")).read_bytes())
    landed_s = find_flights(recording)[-1].approaches[-1].touchdown_s
    for early_s in 2, 6:
        assert "distress" not in ended_at(recording, landed_s - early_s, ("latitude", "longitude"))
