import numpy as np
import pytest
from pydantic import ValidationError

from flightsift.formats import read_recording
from flightsift.limits.profile import Event, Probe, Profile
from flightsift.limits.starting import starting_profile
from flightsift.segmentation import find_flights
from harness.samples import circuits, garmin_text
from tests.detectors.flown import (
    CRUISE,
    PROFILES,
    Flown,
    T,
    between,
    check_limits,
    descending,
    severity,
)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("airspeed", 165, "over 20 kt fast"),
        ("airspeed", 132, "over 5 kt slow"),
        ("vertical_speed", -1100, "sank at over 1,000 ft/min"),
        ("roll", -18, "banked over 15°"),
        ("glide_slope", 0.1, "off the glide slope"),
        ("localizer", 0.1, "off the localizer"),
        ("gear_down", 0, "gear was not down"),
        ("flap", 15, "landing flap was not set"),
    ],
)
def test_an_unstable_approach_names_the_criterion_that_failed(name, value, words):
    result = Flown().set(name, descending(900, 400), value).check(PROFILES["jet"])
    [summary] = [f.summary for f in result.found if f.summary.startswith("Unstable")]
    assert words in summary


@pytest.mark.parametrize(("late_kt", "word"), [(100, "slow"), (45, "fast")])
def test_a_wrong_speed_on_short_final_does_not_make_the_speed_before_it_wrong(late_kt, word):
    flown = Flown("light").set("airspeed", descending(1500, 250), 70)
    result = flown.set("airspeed", descending(250, 0), late_kt).check(starting_profile("c172"))
    assert not [each.summary for each in result.events if word in each.summary.lower()]


def test_a_wild_sample_a_gap_and_an_inverted_warning_raise_nothing():
    flown = Flown().set("oil_pressure_1", T == 200, 0).set("roll", T == 210, 80)
    flown.set("airspeed", descending(400, 200), np.nan).set("terrain_warning", T == 220, 1)
    result = flown.set("master_warning", T > 0, 1).check(PROFILES["jet"])
    assert (result.events, result.not_monitored) == ([], ["master_warning"])


def test_an_event_without_its_parameter_is_not_monitored():
    flown = Flown()
    del flown.traces["normal_acceleration"]
    assert flown.check(PROFILES["jet"]).not_monitored == [
        "hard_landing",
        "high_g",
        "low_g",
        "flap_g",
        "buffet_margin",
        "ground_g",
    ]


def test_an_analysts_event_holds_only_in_its_phase_and_for_its_time():
    probe = Probe(parameter="rpm_1", during="cruise", lasting_s=10)
    profile = Profile(events=[Event(key="own", name="Own", probe=probe, limits=(None, 2500, None))])
    spells = [between(200, 215), between(200, 205), between(100, 115)]
    found = [Flown("light").set("rpm_1", spell, 2600).check(profile) for spell in spells]
    assert [severity(result, "own") for result in found] == [2, 0, 0]


@pytest.mark.parametrize(
    "wrong", [{"limits": (3, 2, 1)}, {"limits": (None,) * 3}, {"measurement": "1 + 1"}]
)
def test_a_senseless_event_is_refused_by_its_name(wrong):
    sound = {"key": "a", "name": "Mine", "measurement": "most_bank", "limits": (1, 2, 3)}
    with pytest.raises(ValidationError, match="Mine: "):
        Event(**sound | wrong)


@pytest.mark.parametrize(
    ("name", "g"),
    [("131616", 1.21), ("141225", 1.28), ("141558", 1.29), ("151348", 1.18)],
)
def test_real_jets_land_at_the_reference_load_and_their_dropouts_raise_nothing(real, name, g):
    recording = real(f"*{name}.mat")
    [flight] = find_flights(recording)
    result = check_limits(recording, flight, None)
    [landing] = [subject for subject in result.subjects if subject.of == "approach"]
    assert landing.readings["touchdown_g"].value == pytest.approx(g, abs=0.006)
    spurious = {"low_g", "high_g", "oil_temperature", "hydraulics", "late_gear", "terrain_warning"}
    assert not spurious & {each.event.key for each in result.events}
    assert not spurious & set(result.not_monitored)


@pytest.mark.parametrize(
    ("source", "frequency", "course", "events"),
    [
        ("NAV1", 109.1, 355, ["glide_slope_low"]),
        ("LOC1", 109.1, 355, ["glide_slope_low"]),
        ("NAV1", 109.1, 175, []),
        ("NAV1", 114.3, 355, []),
        ("GPS", 109.1, 355, []),
    ],
)
def test_garmins_needles_count_while_they_show_an_ils(source, frequency, course, events):
    columns, [touchdown] = circuits(["landing"])
    seconds = np.arange(len(columns["IAS"]))
    ripple, low = 0.05 * np.sin(seconds), abs(seconds - touchdown + 45) < 5
    columns |= {"HCDI": ripple, "VCDI": ripple - 1.4 * low, "HSIS": [source] * len(seconds)}
    columns |= {"NAV1": frequency + 0 * seconds, "CRS": course + 0 * seconds}
    recording = read_recording(garmin_text(columns).encode())
    checked = check_limits(recording, find_flights(recording)[0], None)
    found = [each for each in checked.events if "glide_slope" in each.event.measurement]
    assert [each.event.measurement for each in found] == events
    assert [each.finding(recording).parameters for each in found] == [["VCDI"]] * len(events)


@pytest.mark.parametrize(("level_s", "judged"), [(20, True), (60, False)])
def test_an_approach_that_levels_at_a_minimum_is_not_held_to_the_glide_slope(level_s, judged):
    columns, [touchdown] = circuits(["landing"])
    seconds = np.arange(len(columns["IAS"]))
    marks = np.array([-130, -40 - level_s, -40, 0]) + touchdown
    lower = np.interp(seconds, marks, [900, 450, 450, 0]) + columns["AltMSL"][0] + np.sin(seconds)
    columns["AltMSL"] = np.where(seconds > marks[0], lower, columns["AltMSL"]).round(1)
    ripple = 0.05 * np.sin(seconds)
    columns |= {"HCDI": ripple, "VCDI": ripple - 0.9, "HSIS": ["NAV1"] * len(seconds)}
    recording = read_recording(garmin_text(columns | {"NAV1": 109.1 + 0 * seconds}).encode())
    checked = check_limits(recording, find_flights(recording)[0], None)
    assert ("below_slope" in [each.event.key for each in checked.events]) is judged
    assert "localizer" not in checked.not_monitored


def test_a_warning_whose_cell_is_blank_while_it_is_silent_is_raised():
    flown = Flown().set("terrain_caution", T > -1, np.nan).set("terrain_caution", CRUISE, 1)
    assert severity(flown.check(), "terrain_caution") == 2


@pytest.mark.parametrize(
    ("name", "during", "value", "sentence"),
    [
        (
            "vertical_speed",
            descending(300, 200),
            -1300,
            "High sink rate below 500 ft: sank at 1,300 ft/min (limit 1,200 ft/min), "
            "at 260 ft and 140 kt, past the limit for 9 s.",
        ),
        (
            "terrain_warning",
            between(200, 204),
            1,
            "Terrain warning: it sounded for 4 s (limit 1 s), at 3,000 ft and 140 kt; "
            "the aircraft did not climb.",
        ),
        ("on_ground", between(601, 602), 0, "Bounced landing: bounced once, at 140 kt."),
        (
            "tcas_climb",
            between(200, 220),
            1,
            "TCAS resolution advisory: TCAS said to climb for 20 s at 3,000 ft and 140 kt; "
            "the aircraft did not climb.",
        ),
    ],
)
def test_a_sentence_gives_the_height_the_speed_and_the_duration(name, during, value, sentence):
    assert sentence in [each.summary for each in Flown().set(name, during, value).check().found]


def test_a_practised_stall_is_for_the_record_and_its_attitudes_raise_nothing():
    def stalled(flown):
        flown.set("airspeed", between(200, 208), 48).set("pitch", between(200, 208), 32)
        return [(each.event, each.lane) for each in flown.check().found]

    assert stalled(Flown("light").training()) == [("stall", "record")]
    assert stalled(Flown("light").training(False)) == [("stall", "safety"), ("pitch_up", "safety")]
