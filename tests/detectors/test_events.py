from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import ValidationError

from flightsift.detectors.events.detector import exceedances, measure, not_monitored
from flightsift.detectors.events.profile import Event, Probe, Profile
from flightsift.detectors.events.starting import starting_profile
from flightsift.formats import read_recording
from flightsift.pipeline.choices import starting_limits
from flightsift.recording import Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.segmentation import Approach, ApproachKind, Flight, Phase, find_flights
from flightsift.segmentation.runway_frame import Runway
from tests.samples import circuits, garmin_text

T = np.arange(0, 700, 0.25)
LIFT_OFF, TOUCHDOWN = 60, 600
RUNWAY = Runway("09", 45.0, -93.0, 90.0, length_m=3000, width_m=45)
HEIGHT = np.interp(T, [LIFT_OFF, 180, 330, TOUCHDOWN], [0, 3000, 3000, 0])
STEADY = {
    **{"airspeed": 80, "pitch": 3, "roll": 0, "normal_acceleration": 1, "mach": 0.3},
    **{"rpm_1": 2000, "n1_1": 70, "egt_1": 600, "cht_1_1": 180, "oil_temperature_1": 80},
    **{"oil_pressure_1": 70, "vibration_1": 0.2, "fuel_total": 30, "fuel_mass_1": 5000},
    **{"glide_slope": 0, "localizer": 0, "vertical_speed": -660, "flap": 30},
}
WARNINGS = ("master_warning", "terrain_warning", "windshear_warning")


def check_limits(recording, flight, profile):
    profile = profile or starting_limits([p.name for p in recording.parameters])
    subjects = measure(recording, flight, profile)
    events = exceedances(subjects, profile)
    missing = not_monitored({key for subject in subjects for key in subject.readings}, profile)
    found = [finding for each in events if (finding := each.finding(recording))]
    return SimpleNamespace(
        subjects=subjects, events=events, not_monitored=[e.key for e in missing], found=found
    )


def between(start_s, end_s):
    return (start_s <= T) & (end_s > T)


def descending(high_ft, low_ft):
    return (T > 330) & (high_ft >= HEIGHT) & (low_ft < HEIGHT)


class Flown:
    """A simulated flight that raises no event, until one of its traces is changed."""

    def __init__(self):
        self.kind, self.along, self.across = ApproachKind.LANDING, 300.0, np.zeros(len(T))
        self.traces = {name: np.full(len(T), float(value)) for name, value in STEADY.items()}
        self.traces |= dict.fromkeys((*WARNINGS, "fire_warning_1", "hydraulic_low_1"), 0 * T)
        self.traces |= {
            "altitude_msl": HEIGHT.copy(),
            "gear_down": 1 + 0 * T,
            "on_ground": 1.0 * ~between(LIFT_OFF + 0.1, TOUCHDOWN),
        }

    def set(self, name, during, value):
        self.traces[name] = np.where(during, value, self.traces[name])
        return self

    def check(self, profile):
        position = RUNWAY.position(self.along + 60 * (T - TOUCHDOWN), self.across)
        traces = self.traces | dict(zip(("latitude", "longitude"), position, strict=True))
        parameters = [
            # With a ripple, as a live sensor has.
            Parameter(
                name, name, CATALOGUE[name].unit, 4, T, v + (name in STEADY) * 1e-5 * np.sin(T)
            )
            for name, v in traces.items()
        ]
        edges = {"takeoff": 20, "climb": 62, "cruise": 180, "approach": 420, "landing": TOUCHDOWN}
        ends = [*list(edges.values())[1:], 690]
        phases = [Phase(*phase, end) for phase, end in zip(edges.items(), ends, strict=True)]
        approach = Approach(self.kind, TOUCHDOWN, "XXXX", RUNWAY, 0, "")
        flight = Flight(0, 690, None, None, phases, [approach])
        return check_limits(Recording("test", parameters), flight, profile)


def holding(name, during, scale=1, offset=0):
    return lambda flown, value: flown.set(name, during, offset + scale * value)


def sounding(name):
    return lambda flown, seconds: flown.set(name, between(200, 200 + seconds), 1)


def bouncing(flown, count):
    for hop in range(round(count)):
        flown.set("on_ground", between(TOUCHDOWN + 1 + 3 * hop, TOUCHDOWN + 2 + 3 * hop), 0)


def rotating(flown, rate):
    flown.set("pitch", T < 100, np.clip(3 + rate * (T - LIFT_OFF), -12, 3))


def going_around(flown, count):
    flown.kind = ApproachKind.GO_AROUND if count >= 1 else flown.kind


CRUISE = between(200, 230)
# How to fly each measurement to a value, and a step that must tell two values apart.
FLYING = {
    "stable_height": (lambda f, ft: f.set("roll", descending(ft + 90, ft), 25), 6),
    "most_sink_high": (holding("vertical_speed", descending(800, 700), -1), 5),
    "most_sink_low": (holding("vertical_speed", descending(300, 200), -1), 5),
    "speed_excess": (holding("airspeed", descending(280, 200), offset=80), 0.3),
    "speed_deficit": (holding("airspeed", descending(400, 300), -1, 80), 0.3),
    "speed_threshold": (holding("airspeed", T > 400), 0.3),
    "gear_height": (lambda f, ft: f.set("gear_down", descending(3000, ft), 0), 6),
    "flap_height": (lambda f, ft: f.set("flap", descending(3000, ft), 10), 6),
    "glide_slope_high": (holding("glide_slope", descending(700, 600), 0.175 / 2), 0.02),
    "glide_slope_low": (holding("glide_slope", descending(700, 600), -0.175 / 2), 0.02),
    "localizer": (holding("localizer", descending(700, 600), -0.155 / 2), 0.02),
    "most_bank_low": (holding("roll", descending(120, 80), -1), 0.2),
    "touchdown_g": (holding("normal_acceleration", T == TOUCHDOWN + 0.25), 0.01),
    "bounces": (bouncing, 1),
    "touchdown_distance": (lambda f, metres: setattr(f, "along", metres), 2),
    "touchdown_off_centre": (lambda f, metres: setattr(f, "across", metres * (T < 602)), 0.2),
    "touchdown_pitch": (holding("pitch", between(TOUCHDOWN - 3, TOUCHDOWN + 3)), 0.1),
    "go_arounds": (going_around, 1),
    "lift_off_pitch": (holding("pitch", between(LIFT_OFF - 1, LIFT_OFF + 1)), 0.1),
    "rotation_rate": (rotating, 0.1),
    "climb_bank": (holding("roll", between(63, 66)), 0.2),
    "climb_height_loss": (lambda f, ft: f.set("altitude_msl", between(70.1, 73), 250 - ft), 1),
    "most_bank": (holding("roll", CRUISE, -1), 0.2),
    **dict.fromkeys(("most_pitch", "least_pitch"), (holding("pitch", CRUISE), 0.2)),
    **dict.fromkeys(("most_load", "least_load"), (holding("normal_acceleration", CRUISE), 0.01)),
    **dict.fromkeys(("most_speed", "most_speed_low"), (holding("airspeed", CRUISE), 0.5)),
    "most_mach": (holding("mach", CRUISE), 0.002),
    "most_rpm": (holding("rpm_1", CRUISE), 5),
    "most_n1": (holding("n1_1", CRUISE), 0.1),
    "most_egt": (holding("egt_1", CRUISE), 1),
    "most_cht": (holding("cht_1_1", CRUISE), 1),
    "most_oil_temperature": (holding("oil_temperature_1", CRUISE), 0.5),
    "least_oil_pressure": (holding("oil_pressure_1", CRUISE), 0.5),
    "most_vibration": (holding("vibration_1", CRUISE), 0.02),
    "fuel_left_gal": (holding("fuel_total", T > 400), 0.1),
    "fuel_left_lb": (holding("fuel_mass_1", T > 400), 5),
    **{name: (sounding(name), 0.25) for name in WARNINGS},
    "fire_warning": (sounding("fire_warning_1"), 0.25),
    "hydraulic_low": (sounding("hydraulic_low_1"), 0.25),
}
PROFILES = {kind: starting_profile(kind) for kind in ("jet", "light")}
EVENTS = {f"{kind} {e.key}": (p, e) for kind, p in PROFILES.items() for e in p.events}


def severity(result, key):
    return max((each.severity for each in result.events if each.event.key == key), default=0)


@pytest.mark.parametrize("profile", PROFILES.values(), ids=PROFILES)
def test_a_quiet_flight_is_monitored_for_everything_and_raises_nothing(profile):
    result = Flown().check(profile)
    assert len(profile.events) >= 25
    assert (result.events, result.not_monitored) == ([], [])


@pytest.mark.parametrize(("profile", "event"), EVENTS.values(), ids=EVENTS)
def test_each_event_is_raised_just_past_each_limit_and_not_just_short_of_it(profile, event):
    fly, step = FLYING[event.measurement]
    step, before = -step if event.below else step, 0
    for wanted, limit in enumerate(event.limits, start=1):
        if limit is not None:
            short, past = Flown(), Flown()
            fly(short, limit - step)
            fly(past, limit if step == 1 and not event.measure.unit else limit + step)
            found = [severity(flown.check(profile), event.key) for flown in (short, past)]
            assert found == [before, wanted]
            before = wanted


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("airspeed", 105, "over 20 kt fast"),
        ("airspeed", 72, "over 5 kt slow"),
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


def test_a_wild_sample_a_gap_and_an_inverted_warning_raise_nothing():
    flown = Flown().set("oil_pressure_1", T == 200, 0).set("roll", T == 210, 80)
    flown.set("airspeed", descending(400, 200), np.nan).set("terrain_warning", T == 220, 1)
    result = flown.set("master_warning", T > 0, 1).check(PROFILES["jet"])
    assert (result.events, result.not_monitored) == ([], ["master_warning"])


def test_an_event_without_its_parameter_is_not_monitored():
    flown = Flown()
    del flown.traces["normal_acceleration"]
    assert flown.check(PROFILES["jet"]).not_monitored == ["hard_landing", "high_g", "low_g"]


def test_an_analysts_event_holds_only_in_its_phase_and_for_its_time():
    probe = Probe(parameter="rpm_1", during="cruise", lasting_s=10)
    profile = Profile(events=[Event(key="own", name="Own", probe=probe, limits=(None, 2500, None))])
    spells = [between(200, 215), between(200, 205), between(100, 115)]
    found = [Flown().set("rpm_1", spell, 2600).check(profile) for spell in spells]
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
    spurious = {"low_g", "high_g", "oil_temperature", "hydraulics", "late_gear", *WARNINGS[1:]}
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
