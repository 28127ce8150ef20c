"""Every event of the starting profiles, just short of its limits and just past them."""

from dataclasses import replace

import numpy as np
import pytest

from flightsift.flying.proximity import Pass
from flightsift.limits.starting import TYPES, starting_profile
from flightsift.segmentation import Approach, ApproachKind
from tests.detectors.flown import (
    CRUISE,
    HEIGHT,
    LIFT_OFF,
    PROFILES,
    SWITCHES,
    TOUCHDOWN,
    Flown,
    T,
    area_at,
    between,
    climbing,
    descending,
    severity,
)

AT_LIFT_OFF, AT_TOUCHDOWN = (
    between(LIFT_OFF - 1, LIFT_OFF + 1),
    between(TOUCHDOWN - 3, TOUCHDOWN + 3),
)

INITIAL_CLIMB, BRIEFLY = between(72, 130), between(200, 208)


def holding(name, during, scale=1, offset=0):
    return lambda flown, value: flown.set(name, during, offset + scale * value)


def beside(speed, during, sign=1):
    """Fly faster, or slower, than one of the flight's own speeds."""
    return lambda flown, knots: flown.set("airspeed", during, getattr(flown, speed) + sign * knots)


def sounding(name, from_s=200, on=1):
    return lambda flown, seconds: flown.set(name, between(from_s, from_s + seconds), on)


def bouncing(flown, count):
    for hop in range(round(count)):
        flown.set("on_ground", between(TOUCHDOWN + 1 + 3 * hop, TOUCHDOWN + 2 + 3 * hop), 0)


def rotating(flown, rate):
    flown.set("pitch", T < 100, np.clip(3 + rate * (T - LIFT_OFF), -12, 3))


def going_around(from_ft):
    def fly(flown, count):
        flown.set("altitude_msl", T > 330, np.maximum(HEIGHT, from_ft * count))
        flown.set("radio_height", T > 330, np.maximum(HEIGHT, from_ft * count))
        flown.change(ending=ApproachKind.GO_AROUND if count >= 1 else flown.ending)

    return fly


def on_a_path(times, heights):
    def fly(flown, value):
        feet = np.interp(T, times(value), heights(value))
        during = between(times(value)[0], times(value)[-1])
        flown.set("altitude_msl", during, feet)
        if "radio_height" in flown.traces:
            flown.set("radio_height", during, feet)

    return fly


def at_angle(flown, degrees):
    slope = np.degrees(np.arcsin(1500 / 101.3 / (flown.knots * (1 + 2e-5 * HEIGHT))))
    flown.set("pitch", between(65, 74), slope + degrees)


def blowing(from_deg):
    return lambda flown, knots: flown.set("wind_speed", T > 0, knots).set(
        "wind_direction", T > 0, from_deg
    )


def braking(flown, g):
    flown.set("ground_speed", T > 600, np.clip(flown.knots - 19.06 * g * (T - 600), 10, None))


def overshooting(flown, metres):
    flown.change(across=metres * between(540, 560)).set("roll", between(547, 553), -25)


def turning_off(flown, knots):
    flown.set("heading", T > 600, np.interp(T, [690, 696], [90, 180]))
    flown.set("ground_speed", between(680, 705), knots)


def cooling(flown, degrees):
    flown.set("cht_1_1", T > 200, np.interp(T, [200, 230], [180, 180 - degrees]))


def responding(alert):
    def fly(flown, seconds):
        # The climb is measured over 4 s, and so is seen this much early.
        begins = 200 + seconds + 1
        flown.set(alert, between(200, 225), 1)
        flown.set("altitude_msl", between(begins, 260), 3000 + (T - begins) * 2000 / 60)

    return fly


def sinking_slowly(flown, seconds):
    flown.set("altitude_msl", between(540, 575), 480 - (T - 555) * 14)
    flown.set("airspeed", between(556, 556 + seconds), 0.7 * flown.lift_off_kt)


def skidding(flown, g):
    flown.set("roll", between(550, 560), 20).set("lateral_acceleration", between(550, 560), g)


def over_a_hill(flown, height_ft, slope_s=60):
    """Pass over ground that may be no lower than `height_ft` below, for all the uncertainty."""
    hill = np.interp(T, [260 - slope_s, 260, 270, 320], [0, 1, 1, 0]) * (3000 - height_ft)
    flown.set("radio_height", T > 0, HEIGHT - hill - 12)


def toward_a_ridge(flown, left_s):
    """Close on the ground at 30 ft/s, until that much time is left."""
    over_a_hill(flown, 30 * (left_s - 4), (3000 - 30 * (left_s - 4)) / 30)


def rejecting(flown, knots):
    flown.set("ground_speed", T > 645, np.interp(T, [650, 670, 690], [10, knots, 0]))
    flown.set("airspeed", T > 645, 0).set("rpm_1", between(648, 670), 2400)


# How to fly each measurement to a value, and a step that must tell two values apart.
FLYING = {
    **{name: (sounding(name), 0.25) for name in SWITCHES},
    "low_height": (over_a_hill, 10),
    "closure_time": (toward_a_ridge, 1),
    "tcas_delay": (responding("tcas_climb"), 0.5),
    "terrain_delay": (responding("terrain_warning"), 0.5),
    "closest_pass": (lambda f, ft: f.change(passes=[Pass(200, ft, 50, 195, 205)]), 1),
    "low_energy_time": (sinking_slowly, 0.25),
    "skid": (skidding, 0.005),
    "lift_off_speed": (holding("airspeed", AT_LIFT_OFF), 0.3),
    "lift_off_pitch": (holding("pitch", AT_LIFT_OFF), 0.1),
    "rotation_rate": (rotating, 0.1),
    "climb_gain_low": (beside("lift_off_kt", climbing(150, 350)), 0.3),
    "climb_gain_high": (beside("lift_off_kt", climbing(500, 800)), 0.3),
    "climb_loss_low": (beside("lift_off_kt", climbing(150, 350), -1), 0.3),
    "climb_loss_high": (beside("lift_off_kt", climbing(1100, 1400), -1), 0.3),
    "climb_pitch": (holding("pitch", climbing(500, 800)), 0.1),
    "climb_angle": (at_angle, 0.2),
    "climb_bank": (holding("roll", between(63, 66)), 0.2),
    "climb_bank_500": (holding("roll", climbing(250, 450)), 0.2),
    "climb_height_loss": (lambda f, ft: f.set("altitude_msl", between(70.1, 73), 250 - ft), 1),
    "climb_height_loss_high": (holding("altitude_msl", between(100.1, 104), -1, 1000), 1),
    "time_to_1000": (on_a_path(lambda s: [60, 63, 60 + s, 330], lambda _: [0, 75, 1000, 3000]), 1),
    "gear_up_height": (lambda f, ft: f.set("gear_down", climbing(0, ft), 1), 8),
    "flap_up_height": (lambda f, ft: f.set("flap", climbing(ft, 3000), 0), 8),
    "takeoff_warning": (sounding("takeoff_warning", 30), 0.25),
    "takeoff_tailwind": (blowing(270), 0.2),
    "takeoff_rpm": (holding("rpm_1", between(20, 600)), 5),
    "takeoff_oil_temperature": (holding("oil_temperature_1", T < 100), 0.5),
    "speed_threshold": (holding("airspeed", T > 400), 0.3),
    "above_path_threshold": (holding("altitude_msl", between(590, 597), offset=50), 2),
    "stable_height": (lambda f, ft: f.set("roll", descending(ft + 90, ft), 25), 6),
    "gear_height": (lambda f, ft: f.set("gear_down", descending(3000, ft), 0), 6),
    "flap_height": (lambda f, ft: f.set("flap", descending(3000, ft), 10), 6),
    "landing_flap": (holding("flap", T > 400), 0.2),
    "most_sink_2000": (holding("vertical_speed", descending(1600, 1400), -1), 5),
    "most_sink_high": (holding("vertical_speed", descending(800, 700), -1), 5),
    "most_sink_low": (holding("vertical_speed", descending(300, 200), -1), 5),
    "height_2_min": (on_a_path(lambda _: [330, 480, 600], lambda ft: [3000, ft, 0]), 5),
    "speed_excess_90_s": (beside("knots", between(505, 515)), 0.3),
    "speed_excess_500": (beside("knots", descending(450, 350)), 0.3),
    "speed_excess": (beside("knots", descending(280, 200)), 0.3),
    "speed_deficit_high": (beside("knots", descending(900, 800), -1), 0.3),
    "speed_deficit": (beside("knots", descending(400, 300), -1), 0.3),
    "least_n1_low": (lambda f, n1: f.set("n1_1", T > 550, n1).set("n1_2", T > 550, n1), 0.3),
    "most_bank_500": (holding("roll", descending(400, 300)), 0.2),
    "most_bank_low": (holding("roll", descending(120, 80), -1), 0.2),
    "overshoot": (overshooting, 2),
    "glide_slope_high": (holding("glide_slope", descending(700, 600), 0.175 / 2), 0.02),
    "glide_slope_low": (holding("glide_slope", descending(700, 600), -0.175 / 2), 0.02),
    "localizer": (holding("localizer", descending(700, 600), -0.155 / 2), 0.02),
    "speedbrake_low": (sounding("airbrake", 550, 40), 0.25),
    "speedbrake_unarmed": (holding("speedbrake_armed", T > 400, -1, 1), 1),
    "tailwind": (blowing(270), 0.2),
    "crosswind": (blowing(0), 0.2),
    "touchdown_g": (holding("normal_acceleration", T == TOUCHDOWN + 0.25), 0.01),
    "touchdown_side_load": (holding("lateral_acceleration", AT_TOUCHDOWN, -1), 0.01),
    "touchdown_pitch": (holding("pitch", AT_TOUCHDOWN), 0.1),
    "touchdown_bank": (holding("roll", AT_TOUCHDOWN, -1), 0.1),
    "touchdown_speed": (holding("airspeed", AT_TOUCHDOWN), 0.3),
    "touchdown_distance": (lambda f, metres: f.change(along=metres), 2),
    "runway_remaining": (lambda f, m: f.change(runway=replace(f.runway, length_m=300 + m)), 2),
    "touchdown_off_centre": (lambda f, metres: f.change(across=metres * (T < 602)), 0.2),
    "deceleration": (braking, 0.01),
    "bounces": (bouncing, 1),
    "go_arounds": (going_around(0), 1),
    "go_arounds_high": (going_around(1100), 1),
    "most_bank": (holding("roll", CRUISE, -1), 0.2),
    **dict.fromkeys(("most_pitch", "least_pitch"), (holding("pitch", CRUISE), 0.2)),
    **dict.fromkeys(("most_load", "least_load"), (holding("normal_acceleration", CRUISE), 0.01)),
    "flap_load": (holding("normal_acceleration", between(450, 455)), 0.01),
    "high_altitude_load": (holding("normal_acceleration", between(280, 285)), 0.01),
    "ground_load": (holding("normal_acceleration", between(40, 42)), 0.01),
    "most_angle_of_attack": (holding("angle_of_attack", CRUISE), 0.2),
    **dict.fromkeys(("most_speed", "most_speed_low"), (holding("airspeed", CRUISE), 0.5)),
    "most_mach": (holding("mach", CRUISE), 0.002),
    "highest_altitude": (lambda f, ft: f.zoom(270, 300, ft), 10),
    "flap_speed": (holding("airspeed", climbing(600, 1100)), 0.5),
    "landing_flap_speed": (holding("airspeed", between(410, 420)), 0.5),
    "flap_altitude": (lambda f, ft: f.set("flap", CRUISE, 5).zoom(200, 230, ft), 10),
    "gear_speed": (holding("airspeed", between(410, 420)), 0.5),
    "gear_selection_speed": (holding("airspeed", between(398, 402)), 0.5),
    "speedbrake_flap": (sounding("airbrake", 420, 40), 0.25),
    "taxi_speed": (holding("ground_speed", between(660, 670)), 0.3),
    "taxi_turn_speed": (turning_off, 0.3),
    "fuel_left_gal": (
        lambda f, gal: f.set("fuel_left", T > 400, gal).scale(T > 400, fuel_right=0),
        0.1,
    ),
    "fuel_left_lb": (holding("fuel_mass_1", T > 400), 5),
    "fuel_imbalance": (holding("fuel_left", between(100, 300), offset=15), 0.1),
    "tcas_ra_time": (sounding("tcas_ra"), 0.25),
    "fire_warning": (sounding("fire_warning_1"), 0.25),
    "hydraulic_low": (sounding("hydraulic_low_1"), 0.25),
    "false_stall_warning": (
        lambda f, s: sounding("stall_warning")(f.set("airspeed", CRUISE, 250), s),
        0.25,
    ),
    "false_terrain_warning": (sounding("terrain_warning", 280), 0.25),
    "most_rpm": (holding("rpm_1", CRUISE), 5),
    "most_n1": (holding("n1_1", CRUISE), 0.1),
    "most_egt": (lambda f, c: f.set("egt_1" if f.kind == "jet" else "egt_1_1", CRUISE, c), 1),
    "most_cht": (holding("cht_1_1", CRUISE), 1),
    "most_oil_temperature": (holding("oil_temperature_1", CRUISE), 0.5),
    **dict.fromkeys(
        ("least_oil_pressure", "oil_pressure_at_power", "most_oil_pressure"),
        (holding("oil_pressure_1", CRUISE), 0.5),
    ),
    "most_vibration": (holding("vibration_1", CRUISE), 0.02),
    "cooling_rate": (cooling, 0.5),
    "cht_spread": (holding("cht_1_2", between(200, 260), offset=180), 0.5),
    "egt_spread": (holding("egt_1_2", between(200, 260), -1, 700), 1),
    **dict.fromkeys(("low_voltage", "high_voltage"), (holding("voltage_1", CRUISE, 0.28), 0.2)),
    "discharge": (holding("current_1", between(200, 260), -1), 0.2),
}


def losing(flown, left, during=INITIAL_CLIMB):
    return flown.scale(during, rpm_1=left ** (1 / 3), fuel_flow_1=left)


def stalling(flown, during=BRIEFLY, pitch=18):
    return flown.set("airspeed", during, 48).set("pitch", during, pitch)


def spinning(flown, degrees):
    stalling(flown).set("pitch", between(208, 214), -50)
    flown.set("heading", T < 600, np.interp(T, [208, 214], [90, 90 + degrees]) % 360)
    return flown.set("altitude_msl", between(208, 260), np.interp(T, [208, 214], [3000, 2400]))


def turning(flown, bank, from_s=200):
    flown.set("heading", T < 600, np.interp(T, [from_s, from_s + 20], [90, 450]) % 360)
    return flown.set("roll", between(from_s, from_s + 20), bank)


def gliding(flown, seconds):
    return losing(flown, 0.12, between(335, 335 + seconds))


def in_a_field(flown, taxies):
    flown.change(runway=None, airport=None)
    return flown if taxies else flown.set("ground_speed", T > 615, 0)


def missing(flown, airport):
    return flown.change(earlier=[Approach(ApproachKind.GO_AROUND, 190, airport, None, 0, "")])


def circling(flown, top_ft):
    return flown.change(departure="XXXX").set("altitude_msl", T > 0, np.minimum(HEIGHT, top_ft))


def running_up(flown, rpm):
    return flown.set("rpm_1", between(740, 770), rpm)


def diving(flown, feet_a_second):
    flown.set("altitude_msl", T > 200, 3000 - feet_a_second * (T - 200))
    return flown.change(end_s=215)


# For events that have no scale: how to fly a light aircraft, with the severity that must result.
HAPPENINGS = {
    "power_loss": {0: lambda f: losing(f, 0.85), 3: lambda f: losing(f, 0.75)},
    "stall": {
        0: lambda f: stalling(f, pitch=12),
        1: lambda f: stalling(f.training()),
        2: lambda f: stalling(f.training(False)),
        3: lambda f: stalling(f.training(), descending(450, 380)),
    },
    "spin": {
        0: lambda f: spinning(f, 150),
        1: lambda f: spinning(f.training(), 400),
        3: lambda f: spinning(f.training(False), 400),
    },
    "upset": {0: lambda f: f.set("roll", CRUISE, 79), 3: lambda f: f.set("roll", CRUISE, -81)},
    "rejected_takeoff": {
        0: lambda f: rejecting(f, 33),
        2: lambda f: rejecting(f, 54),
        3: lambda f: rejecting(f, 56),
    },
    "off_airport_landing": {0: lambda f: in_a_field(f, True), 3: lambda f: in_a_field(f, False)},
    "air_return": {0: lambda f: f, 1: lambda f: f.change(departure="XXXX")},
    "diversion": {0: lambda f: missing(f, "XXXX"), 1: lambda f: missing(f, "YYYY")},
    "distress": {0: lambda f: diving(f, 38), 3: lambda f: diving(f, 48)},
    "airspace": {
        0: lambda f: f.change(areas=[area_at(240, aside_m=1800)]),
        3: lambda f: f.change(areas=[area_at(240, aside_m=1400)]),
    },
    "slow_flight": {
        0: lambda f: f.set("airspeed", between(200, 240), 71),
        1: lambda f: f.set("airspeed", between(200, 240), 63),
        2: lambda f: circling(f, 800).set("airspeed", between(200, 240), 63),
    },
    "steep_turn": {
        0: lambda f: turning(f, 38),
        1: lambda f: turning(f, 42),
        2: lambda f: turning(f, 42, 570),
    },
    "simulated_engine_failure": {0: lambda f: gliding(f, 40), 1: lambda f: gliding(f, 60)},
    "circuit": {0: lambda f: circling(f, 1900), 1: lambda f: circling(f, 1700)},
    "run_up": {0: lambda f: running_up(f, 1300), 1: lambda f: running_up(f, 1600)},
}
# Each event once: on a jet, unless only light aircraft have it.
EVENTS = {event.key: (kind, event) for kind in ("light", "jet") for event in PROFILES[kind].events}
SCALED = {key: both for key, both in EVENTS.items() if key not in HAPPENINGS}


def test_every_types_events_are_among_those_tested_here():
    keys = {event.key for kind in TYPES for event in starting_profile(kind).events}
    assert keys == set(SCALED) | set(HAPPENINGS)
    assert len(keys) >= 120


@pytest.mark.parametrize("kind", PROFILES)
def test_a_quiet_flight_is_monitored_for_everything_and_raises_nothing(kind):
    result = Flown(kind).check()
    assert ([each.summary for each in result.events], result.not_monitored) == ([], [])


@pytest.mark.parametrize(("kind", "event"), SCALED.values(), ids=SCALED)
def test_each_event_is_raised_just_past_each_limit_and_not_just_short_of_it(kind, event):
    fly, step = FLYING[event.measurement]
    step, before = -step if event.below else step, 0
    for wanted, limit in enumerate(event.limits, start=1):
        if limit is not None:
            short, past = Flown(kind), Flown(kind)
            fly(short, limit - step)
            fly(past, limit if step == 1 and not event.measure.unit else limit + step)
            assert [severity(flown.check(), event.key) for flown in (short, past)] == [
                before,
                wanted,
            ]
            before = wanted


@pytest.mark.parametrize("key", HAPPENINGS)
def test_each_happening_is_told_from_what_comes_close_to_it(key):
    found = {}
    for wanted, fly in HAPPENINGS[key].items():
        fly(flown := Flown("light"))
        found[wanted] = severity(flown.check(), key)
    assert list(found.values()) == list(found)
