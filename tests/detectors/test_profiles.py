"""Starting profiles by type, saved profiles of old, proposals, and an analyst's patterns."""

import numpy as np
import pytest
from pydantic import ValidationError

from flightsift.limits.profile import Event, Profile
from flightsift.limits.proposal import propose
from flightsift.limits.starting import TYPES, completed, sources, starting_profile, type_of
from tests.detectors.flown import CRUISE, Flown, T, between, severity


@pytest.mark.parametrize(
    ("name", "parameters", "kind"),
    [
        ("Cessna 172S", [], "c172"),
        ("PA-28-181", [], "pa28"),
        ("PA-44-180", [], "pa44"),
        ("Cirrus SR20", [], "sr20"),
        ("Cirrus SR22 Turbo", [], "sr22"),
        ("Diamond DA40 NG", [], "da40"),
        ("Pilatus PC-12", [], "turboprop"),
        ("CRJ-200", [], "regional_jet"),
        ("A320", [], "narrow_body"),
        ("Boeing 737-800", [], "narrow_body"),
        ("Unknown type (table, 737 engine parameters)", ["rpm_1"], "single"),
        ("Unknown type", ["rpm_1", "rpm_2"], "twin"),
        ("Unknown type", ["rpm_1", "torque_1"], "turboprop"),
        ("Unknown type", ["n1_1", "n1_2"], "narrow_body"),
    ],
)
def test_a_type_is_chosen_by_its_name_or_else_by_what_is_recorded(name, parameters, kind):
    assert type_of(name, parameters) == kind


@pytest.mark.parametrize("kind", TYPES)
def test_each_source_belongs_to_one_of_its_types_figures(kind):
    profile = starting_profile(kind)
    keys = {event.key for event in profile.events}
    assert set(sources(kind)) <= keys | set(dict(profile.aircraft))
    assert keys >= {"power_loss", "stall", "upset", "rejected_takeoff", "proximity", "tcas_ra"}


def test_a_cirrus_may_fly_179_kt_and_a_piston_may_idle_on_25_psi():
    flown = Flown("light").set("airspeed", CRUISE, 179).set("oil_pressure_1", T > 500, 25)
    flown.set("rpm_1", T > 490, 900)
    cirrus, cessna = (flown.check(starting_profile(kind)) for kind in ("sr22", "c172"))
    assert (severity(cirrus, "overspeed"), severity(cessna, "overspeed")) == (0, 3)
    assert not [each for each in cessna.events if each.event.key.startswith("oil")]


def test_a_saved_profile_keeps_its_events_and_gains_the_new_ones_once():
    own = [
        Event(key="overspeed", name="Mine", measurement="most_speed", limits=(1, 2, 3)),
        Event(key="stall", name="Slow", measurement="speed_deficit", limits=(5, None, None)),
    ]
    gained = completed(Profile(events=own), starting_profile("c172"))
    events = {event.key: event for event in gained.events}
    assert gained.events[:2] == own and gained.trains and gained.aircraft.stall_kt == 48
    assert events["stall_"].measurement == "stall_grade" and "power_loss" in events
    assert "hard_landing" not in events  # its analyst had taken it out
    fewer = gained.model_copy(update={"events": own})
    assert completed(fewer, starting_profile("c172")) == fewer


def test_limits_are_proposed_beyond_a_fleets_spread_but_never_for_a_placard():
    events = {event.key: event for event in starting_profile("c172").events}
    values = np.linspace(600, 1000, 101)
    assert propose(events["sink_low"], values).limits == (1200, 1500, 1800)
    assert propose(events["unstable"], values).limits == (400, 100, None)
    assert propose(events["sink_low"], values[:49]) is None
    assert propose(events["sink_low"], [700] * 60) is None
    assert [propose(events[key], values) for key in ("overspeed", "stall", "bounce")] == [None] * 3


def pattern(**changes):
    first = [
        {"parameter": "roll", "at_least": 30, "either_way": True},
        {"parameter": "height", "at_least": 2000, "at_most": 4000},
    ]
    sequel = {"conditions": [{"parameter": "pitch", "at_most": -5}], "within_s": 10}
    whole = {"conditions": first, "during": "cruise", "lasting_s": 4, "followed_by": sequel}
    event = {"key": "own", "name": "Own", "pattern": whole | changes, "limits": (None, 1, 8)}
    return Profile(events=[event])


def banked(start_s=200, seconds=6, dive_after_s=5):
    dive_s = start_s + seconds + dive_after_s
    flown = Flown().set("roll", between(start_s, start_s + seconds), -35)
    return flown.set("pitch", between(dive_s, dive_s + 3), -8)


def test_a_pattern_is_told_with_its_conditions_and_what_followed():
    [finding] = banked().check(pattern()).found
    assert (finding.start_s, finding.end_s) == (200, 214)
    assert finding.parameters == ["roll", "pitch"]
    assert finding.summary == (
        "Own: bank was at least 30° and height was at least 2,000 ft and at most 4,000 ft for 6 s "
        "at 3,000 ft and 140 kt; 11 s later, pitch was at most -5°."
    )


@pytest.mark.parametrize(
    ("flying", "wanted"),
    [
        ({"seconds": 9}, 3),
        ({"seconds": 3}, 0),
        ({"start_s": 160}, 0),
        ({"start_s": 275}, 0),
        ({"dive_after_s": 11}, 0),
        ({"dive_after_s": -10}, 0),
    ],
)
def test_a_pattern_needs_its_duration_phase_every_condition_and_its_sequel(flying, wanted):
    assert severity(banked(**flying).check(pattern()), "own") == wanted


def test_a_pattern_on_a_missing_parameter_is_not_monitored_and_code_is_only_a_name():
    conditions = [{"parameter": "__import__('os').getcwd()", "at_least": 0}]
    assert banked().check(pattern(conditions=conditions)).not_monitored == ["own"]


@pytest.mark.parametrize(
    "conditions",
    [[], [{"parameter": "roll"}], [{"parameter": "roll", "at_least": 2, "at_most": 1}]],
)
def test_a_senseless_pattern_is_refused(conditions):
    with pytest.raises(ValidationError, match="conditions"):
        pattern(conditions=conditions)
