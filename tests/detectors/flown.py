"""A simulated flight that raises no event, until one of its traces is changed."""

from types import SimpleNamespace

import numpy as np

from flightsift.detectors.events.measuring import exceedances, measure
from flightsift.limits.in_force import starting_limits
from flightsift.limits.profile import not_monitored
from flightsift.limits.starting import starting_profile
from flightsift.recording import Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.segmentation import Approach, ApproachKind, Flight, Phase
from flightsift.segmentation.runway_frame import Runway
from flightsift.world import World
from flightsift.world.airspace import Airspace, Kind, checked_area
from flightsift.world.arcs import circle
from flightsift.world.levels import read_level
from flightsift.world.terrain import Terrain
from harness.samples import START

T = np.arange(0, 800, 0.25)
LIFT_OFF, TOUCHDOWN = 60, 600
HEIGHT = np.interp(T, [LIFT_OFF, 180, 330, TOUCHDOWN], [0, 3000, 3000, 0])
PROFILES = {"jet": starting_profile("narrow_body"), "light": starting_profile("single")}
SPEEDS = {"jet": (135, 140), "light": (65, 80)}
STEADY = {
    "both": {"roll": 0, "normal_acceleration": 1, "glide_slope": 0, "localizer": 0}
    | {"vertical_speed": -660, "oil_temperature_1": 80, "oil_pressure_1": 70, "voltage_1": 28}
    | {"wind_speed": 0, "wind_direction": 90, "angle_of_attack": 4},
    "jet": {"mach": 0.3, "vibration_1": 0.2, "fuel_mass_1": 5000}
    | {f"{stem}_{e}": v for e in (1, 2) for stem, v in (("n1", 70), ("egt", 600), ("n2", 90))}
    | {f"fuel_mass_flow_{e}": 2000 for e in (1, 2)},
    "light": {"fuel_left": 15, "fuel_right": 15, "current_1": 1}
    | {f"{stem}_1_{c}": v for c in (1, 2) for stem, v in (("egt", 700), ("cht", 180))},
}
SWITCHES = (
    *("master_warning", "terrain_warning", "terrain_caution", "windshear_warning", "stall_warning"),
    *("tcas_ra", "tcas_climb", "takeoff_warning", "flap_load_relief", "fire_warning_1"),
    *("hydraulic_low_1", "airbrake"),
)


def check_limits(recording, flight, profile=None, passes=(), world=None):
    profile = profile or starting_limits([p.name for p in recording.parameters])
    subjects = measure(recording, flight, profile, passes, world=world)
    events = exceedances(subjects, profile)
    missing = not_monitored({key for subject in subjects for key in subject.readings}, profile)
    found = [finding for each in events if (finding := each.finding(recording))]
    return SimpleNamespace(
        subjects=subjects, events=events, not_monitored=[e.key for e in missing], found=found
    )


def severity(result, key):
    return max((each.severity for each in result.events if each.event.key == key), default=0)


def between(start_s, end_s):
    return (start_s <= T) & (end_s > T)


def descending(high_ft, low_ft):
    return (T > 330) & (high_ft >= HEIGHT) & (low_ft < HEIGHT)


def climbing(low_ft, high_ft):
    return (T < 180) & (high_ft >= HEIGHT) & (low_ft < HEIGHT)


CRUISE, CRUISE_S = between(200, 230), 240


def area_at(at_s, floor="GND", ceiling="UNL", aside_m=0, kind=Kind.PROHIBITED, watched=True):
    """Return a circle of 1 nm, whose centre is `aside_m` from where the flight is at a time."""
    centre = Runway("09", 25.5, -90.5, 90.0).position(300 + 60 * (at_s - TOUCHDOWN), aside_m)
    levels = read_level(floor), read_level(ceiling)
    return checked_area("P-1", kind, *levels, circle(centre, 1), watched)


class Flat(Terrain):
    """A terrain that is at sea level everywhere."""

    def __bool__(self):
        return True

    def elevation_ft(self, latitude, longitude):
        return 0 * latitude


class Flown:
    """A jet or a light aircraft. It lifts off at 60 s, lands at 600 s, and turns off at 690 s.

    It flies far out at sea, so that no real airport has a say.
    """

    def __init__(self, kind="jet"):
        self.kind, self.profile, self.passes = kind, PROFILES[kind], ()
        self.lift_off_kt, self.knots = SPEEDS[kind]
        self.along, self.across, self.end_s = 300.0, np.zeros(len(T)), 790
        self.runway = Runway("09", 25.5, -90.5, 90.0, length_m=3000, width_m=45)
        self.departure, self.airport, self.ending = "WWWW", "XXXX", ApproachKind.LANDING
        self.earlier, self.terrain = [], Flat()
        self.areas = [area_at(CRUISE_S, kind=Kind.CONTROLLED, watched=False)]
        self.steady = STEADY["both"] | STEADY[kind]
        self.traces = {name: np.full(len(T), float(value)) for name, value in self.steady.items()}
        self.traces |= dict.fromkeys(SWITCHES, 0 * T)
        marks = [0, 20, LIFT_OFF, 64, TOUCHDOWN, 640, 720, 725]
        speed = np.interp(T, marks, [0, 0, self.lift_off_kt, *[self.knots] * 2, 10, 10, 0])
        self.traces |= {
            "airspeed": speed,
            "ground_speed": speed.copy(),
            "pitch": np.interp(T, [57, 60, 180, 185], [0, 7.5, 7.5, 3]),
            "heading": np.interp(T, [690, 700], [90, 180]),
            "lateral_acceleration": 0.1 * between(690, 700),
            "altitude_msl": HEIGHT.copy(),
            "flap": 5.0 * (HEIGHT < 1200) * (T < 180) + 30 * (T > 400),
            "gear_down": 1.0 * ~between(64, 400),
            "speedbrake_armed": 1 + 0 * T,
            "on_ground": 1.0 * ~between(LIFT_OFF + 0.1, TOUCHDOWN),
        }
        if kind == "jet":
            self.traces["radio_height"] = HEIGHT.copy()
            self.zoom(270, 300, 25_000)
        else:
            power = between(20, TOUCHDOWN)
            self.traces |= {"rpm_1": 900 + 1500 * power, "fuel_flow_1": 2 + 12 * power}

    def set(self, name, during, value):
        self.traces[name] = np.where(during, value, self.traces[name])
        return self

    def zoom(self, start_s, end_s, feet):
        """Hold an altitude for a time, with ramps that no glitch has."""
        edges = [start_s - 8, start_s - 3, end_s + 3, end_s + 8]
        climbed = np.interp(T, edges, [0, 1, 1, 0]) * (feet - HEIGHT)
        return self.set("altitude_msl", between(edges[0], edges[-1]), HEIGHT + climbed)

    def scale(self, during, **factors):
        for name, factor in factors.items():
            self.set(name, during, self.traces[name] * factor)
        return self

    def change(self, **attributes):
        vars(self).update(attributes)
        return self

    def training(self, trains=True):
        return self.change(profile=self.profile.model_copy(update={"trains": trains}))

    def check(self, profile=None):
        strip = self.runway or Runway("09", 25.5, -90.5, 90.0)
        metres = np.where(T > TOUCHDOWN + 15, self.traces["ground_speed"] * 0.514, 60).cumsum() / 4
        metres -= metres[4 * TOUCHDOWN] + 1e-3  # so that no sample is exactly on the threshold
        position = strip.position(self.along + metres, self.across)
        traces = self.traces | dict(zip(("latitude", "longitude"), position, strict=True))
        ripple = 1e-5 * np.sin(T)  # as a live sensor has
        parameters = [
            Parameter(name, name, CATALOGUE[name].unit, 4, T, v + (name in self.steady) * ripple)
            for name, v in traces.items()
        ]
        edges = {"takeoff": 20, "climb": 62, "cruise": 180, "approach": 420, "landing": TOUCHDOWN}
        edges = {name: at_s for name, at_s in (edges | {"taxi": 635}).items() if at_s < self.end_s}
        ends = [*list(edges.values())[1:], self.end_s]
        phases = [Phase(*phase, end) for phase, end in zip(edges.items(), ends, strict=True)]
        landing = Approach(self.ending, TOUCHDOWN, self.airport, self.runway, 0, "")
        approaches = [*self.earlier, *[landing] * (self.end_s > TOUCHDOWN)]
        flight = Flight(20, self.end_s, self.departure, self.airport, phases, approaches)
        recording = Recording("test", [p.between(0, self.end_s) for p in parameters], start=START)
        world = World(self.terrain, Airspace(self.areas))
        return check_limits(recording, flight, profile or self.profile, self.passes, world)
