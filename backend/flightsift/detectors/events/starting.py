"""Starting profiles. They are no aircraft's limits: an operator must put in their own."""

from collections.abc import Collection
from typing import Literal

from flightsift.detectors.events.profile import Event, Profile, Stability

Kind = Literal["jet", "light"]
_Limits = tuple[float | None, float | None, float | None] | None
_ANY = (None, None, 1)
# key: name, measurement, whether low values are bad, limits for jets, limits for light aircraft
_EVENTS: dict[str, tuple[str, str, bool, _Limits, _Limits]] = {
    "unstable": ("Unstable approach", "stable_height", True, (990, 490, 200), (250, 100, 60)),
    "sink_high": (
        "High sink rate above 500 ft",
        "most_sink_high",
        False,
        (1200, 1500, 1800),
        (1300, 1800, 2200),
    ),
    "sink_low": (
        "High sink rate below 500 ft",
        "most_sink_low",
        False,
        (1000, 1200, 1500),
        (1000, 1400, 1700),
    ),
    "fast": ("Fast approach", "speed_excess", False, (15, 20, 30), (15, 22, 30)),
    "fast_threshold": (
        "Fast over the threshold",
        "speed_threshold",
        False,
        (145, 152, 165),
        (85, 95, 105),
    ),
    "slow": ("Slow approach", "speed_deficit", False, (5, 10, 15), (8, 12, 16)),
    "late_gear": ("Late gear", "gear_height", True, (990, 750, 490), (400, 300, 200)),
    "late_flap": ("Late flap", "flap_height", True, (990, 490, 300), (200, 100, 60)),
    "above_slope": (
        "Above the glide slope",
        "glide_slope_high",
        False,
        (1, 1.5, 2),
        (1.5, 2, None),
    ),
    "below_slope": ("Below the glide slope", "glide_slope_low", False, (1, 1.5, 2), (1, 1.5, 2)),
    "localizer": ("Localizer deviation", "localizer", False, (1, 1.5, 2), (1.5, 2, None)),
    "low_bank": ("Bank close to the ground", "most_bank_low", False, (8, 12, 18), (20, 30, 40)),
    "hard_landing": ("Hard landing", "touchdown_g", False, (1.6, 1.8, 2.1), (1.5, 1.8, 2.2)),
    "bounce": ("Bounced landing", "bounces", False, (None, 1, 2), (1, 2, 3)),
    "long_landing": (
        "Long landing",
        "touchdown_distance",
        False,
        (750, 900, 1100),
        (600, 900, 1200),
    ),
    "off_centre": ("Off-centre landing", "touchdown_off_centre", False, (8, 12, 16), (10, 15, 20)),
    "landing_pitch": (
        "Tail-strike pitch on landing",
        "touchdown_pitch",
        False,
        (7, 8.5, 10),
        (11, 13, 15),
    ),
    "nose_first": ("Nose-low landing", "touchdown_pitch", True, (-1, -2, -3), (-1, -2.5, -4)),
    "go_around": ("Go-around", "go_arounds", False, (None, 1, None), (1, None, None)),
    "takeoff_pitch": (
        "Tail-strike pitch on take-off",
        "lift_off_pitch",
        False,
        (11, 13, 15),
        (12, 14, 16),
    ),
    "rotation": ("Fast rotation", "rotation_rate", False, (4, 5, 6), None),
    "climb_bank": ("Bank after take-off", "climb_bank", False, (10, 15, 25), (20, 30, 40)),
    "height_loss": (
        "Height loss after take-off",
        "climb_height_loss",
        False,
        (20, 50, 100),
        (40, 80, 150),
    ),
    "bank": ("Excessive bank", "most_bank", False, (35, 40, 45), (55, 62, 70)),
    "pitch_up": ("Excessive pitch up", "most_pitch", False, (20, 23, 25), (25, 30, 35)),
    "pitch_down": ("Excessive pitch down", "least_pitch", True, (-10, -12, -15), (-22, -30, -35)),
    "high_g": ("High load in flight", "most_load", False, (1.5, 1.8, 2.2), (2.2, 2.8, 3.5)),
    "low_g": ("Low load in flight", "least_load", True, (0.5, 0.2, 0), (0.1, -0.3, -1)),
    "overspeed": ("High airspeed", "most_speed", False, (330, 340, 350), (150, 165, 180)),
    "speed_low": ("High speed below 10,000 ft", "most_speed_low", False, (260, 280, 300), None),
    "mach": ("High Mach number", "most_mach", False, (0.82, 0.84, 0.86), None),
    "rpm": ("Engine overspeed", "most_rpm", False, None, (2750, 2850, 2950)),
    "n1": ("Fan overspeed", "most_n1", False, (100, 102, 104), None),
    "egt": ("High exhaust temperature", "most_egt", False, (850, 900, 950), (900, 930, 960)),
    "cht": ("High cylinder head temperature", "most_cht", False, None, (224, 240, 260)),
    "oil_temperature": (
        "High oil temperature",
        "most_oil_temperature",
        False,
        (130, 140, 155),
        (110, 118, 125),
    ),
    "oil_pressure": ("Low oil pressure", "least_oil_pressure", True, (35, 25, 15), (30, 25, 20)),
    "vibration": ("Engine vibration", "most_vibration", False, (1.2, 1.6, 2), None),
    "low_fuel": ("Low fuel on landing", "fuel_left_gal", True, None, (10, 7, 4)),
    "low_fuel_mass": ("Low fuel on landing", "fuel_left_lb", True, (2500, 1800, 1200), None),
    "master_warning": ("Master warning", "master_warning", False, (1, 5, 30), (1, 5, 30)),
    "terrain_warning": ("Terrain warning", "terrain_warning", False, _ANY, _ANY),
    "windshear_warning": ("Windshear warning", "windshear_warning", False, _ANY, None),
    "fire_warning": ("Fire warning", "fire_warning", False, _ANY, None),
    "hydraulics": ("Low hydraulic pressure", "hydraulic_low", False, (1, 10, 60), None),
}
_STABILITY = {
    "jet": Stability(),
    "light": Stability(slow_kt=8, sink_fpm=1000, bank_deg=20, dots=1.5),
}


def kind_of(names: Collection[str | None]) -> Kind:
    """By the parameters that are recorded."""
    of_a_jet = {"n1_1", "n2_1", "mach", "fuel_mass_flow_1", "radio_height"}
    return "light" if "rpm_1" in names or not of_a_jet & set(names) else "jet"


def starting_profile(kind: Kind) -> Profile:
    events = [
        Event(key=key, name=name, measurement=measurement, below=below, limits=limits)
        for key, (name, measurement, below, jet, light) in _EVENTS.items()
        if (limits := jet if kind == "jet" else light)
    ]
    return Profile(stability=_STABILITY[kind], events=events)
