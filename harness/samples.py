"""Simulated files for tests: a light aircraft's circuits as a Garmin log, and the demo's jets."""

import functools
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from flightsift.detectors.futura import training
from flightsift.detectors.shared.whole_flight.signals import modelled, sample
from flightsift.segmentation import find_flights
from flightsift.segmentation.airports import bundled_airports
from flightsift.segmentation.runway_frame import GEOD
from flightsift.simulation.fleet import demo_plan
from flightsift.simulation.noise import wander
from flightsift.simulation.recorder import simulate
from flightsift.simulation.turbulence import Patch
from harness.cruise import cruise

START = datetime(2024, 6, 21, 14, 30, tzinfo=UTC)
UNITS = {
    "Latitude": "degrees",
    "Longitude": "degrees",
    "AltMSL": "ft msl",
    "AltB": "ft Baro",
    "BaroA": "inch",
    "IAS": "kt",
    "Roll": "deg",
    "GndSpd": "kt",
    "VSpd": "fpm",
    "NormAc": "G",
    "E1 RPM": "rpm",
    "E1 OilT": "deg F",
    "HDG": "deg",
    "Pitch": "deg",
    **{"CRS": "deg", "NAV1": "MHz", "HCDI": "fsd", "VCDI": "fsd"},
}

# Each ending is seconds from the bottom of the approach, height in feet, and speed in knots.
_ENDINGS = {
    "touch_and_go": [(0, 0, 55), (12, 0, 35), (22, 0, 55)],
    "go_around": [(0, 60, 65), (1, 60, 65)],
    "landing": [(0, 0, 55), (25, 0, 0), (45, 0, 0), (65, 0, 55)],
    "park": [(0, 0, 55), (25, 0, 8), (60, 0, 0), (1000, 0, 0), (1020, 0, 55)],
}


def circuits(endings, seed=0, fast_kt=0, airport="KGFK", runway="35L"):
    """Simulate one circuit per ending at 1 Hz. Return the columns and each lowest point's time."""
    rng = np.random.default_rng(seed)
    marks, bottoms = [(0, 0, 0), (40, 0, 0), (60, 0, 55)], []
    for ending in endings:
        t = marks[-1][0]
        marks += [(t + 80, 900, 75), (t + 160, 900, 90 + fast_kt), (t + 270, 250, 68 + fast_kt)]
        bottoms.append(t + 300)
        marks += [(t + 300 + s, height, speed) for s, height, speed in _ENDINGS[ending]]
    marks = np.array(marks[:-1] if endings[-1:] != ["go_around"] else marks, dtype=float)
    t = np.arange(marks[-1, 0])
    height, speed = np.interp(t, marks[:, 0], marks[:, 1]), np.interp(t, marks[:, 0], marks[:, 2])
    aloft = np.clip(height / 200, 0, 1)
    height += aloft * (rng.normal(0, 15) + 8 * np.sin(t / rng.uniform(8, 14)))
    speed += aloft * (rng.normal(0, 1.5) + rng.normal(0, 1, len(t)))

    # The track is a ring that touches the runway, flown once between one bottom and the next.
    flown = np.cumsum(speed)
    laps = np.interp(
        flown, flown[[0, *(min(b, len(t) - 1) for b in bottoms)]], range(len(bottoms) + 1)
    )
    laps += np.maximum(flown - flown[min(bottoms[-1], len(t) - 1)], 0) / 25000 if bottoms else 0
    strip = next(r for r in bundled_airports().runways(airport) if r.name == runway)
    along, across = 300 + 2500 * np.sin(2 * np.pi * laps), -1400 * np.sin(np.pi * laps) ** 6
    bearing = strip.course_deg + np.degrees(np.arctan2(across, along))
    origin = np.full(len(t), strip.longitude), np.full(len(t), strip.latitude)
    longitude, latitude, _ = GEOD.fwd(*origin, bearing, np.hypot(along, across))
    climb = np.gradient(height) * 60
    columns = {
        "Latitude": latitude.round(7),
        "Longitude": longitude.round(7),
        "AltMSL": (strip.elevation_ft + height).round(1),
        "IAS": np.where(speed < 20, 0, speed).round(2),
        "GndSpd": speed.round(2),
        "VSpd": climb.round(2),
        "NormAc": rng.normal(0, 0.03, len(t)).round(2),
        "E1 RPM": (1900 + 0.7 * climb + rng.normal(0, 20, len(t))).round(1),
        "E1 OilT": (180 + rng.normal(0, 2) + 0 * t).round(2),
        "HDG": ((strip.course_deg - 360 * laps) % 360).round(1),
    }
    return columns, bottoms


def rejected_run(knots=48, rpm=2350, seconds=200):
    """Simulate a rejected take-off that starts at 60 s and is fastest at 75 s."""
    t = np.arange(seconds)
    speed = np.interp(t, [0, 60, 75, 95], [0, 0, knots, 0])
    strip = next(r for r in bundled_airports().runways("KGFK") if r.name == "35L")
    latitude, longitude = strip.position(np.cumsum(speed) * 0.514, 0 * speed)
    return {
        "Latitude": latitude.round(7),
        "Longitude": longitude.round(7),
        "AltMSL": (strip.elevation_ft + np.sin(t)).round(1),
        "IAS": np.where(speed < 20, 0, speed).round(2),
        "GndSpd": speed.round(2),
        "E1 RPM": (np.where((t > 58) & (t < 75), rpm, 900) + np.sin(t)).round(1),
    }


def garmin_text(columns, tail="1A2B3C", aircraft_type="Trainer", seconds=None, start=START):
    count = len(next(iter(columns.values())))
    lines = [
        f'#airframe_info, log_version="1.00", airframe_name="{aircraft_type}", system_id="{tail}",',
        ", ".join(["#yyy-mm-dd", "hh:mm:ss", "hh:mm", *(UNITS.get(n, "enum") for n in columns)]),
        ", ".join(["  Lcl Date", "Lcl Time", "UTCOfst", *columns]),
    ]
    for row, second in enumerate(range(count) if seconds is None else seconds):
        local = start + timedelta(seconds=int(second), hours=-5)
        cells = ["" if v[row] != v[row] else str(v[row]) for v in columns.values()]
        lines.append(
            ", ".join([f"{local:%Y-%m-%d, %H:%M:%S}, -05:00", *(c.rjust(9) for c in cells)])
        )
    return "\n".join(lines) + "\n"


def garmin_log(endings=("landing",), seed=0, tail="1A2B3C", aircraft_type="Trainer", **flying):
    columns, _ = circuits(list(endings), seed, **flying)
    return garmin_text(columns, tail, aircraft_type, start=START + timedelta(days=seed)).encode()


@functools.cache
def school(count=24, first_seed=0, **options):
    """Simulate a school's logs, one landing each. The one named fast.csv is 30 kt too fast."""
    files = {
        f"log_{s}.csv": garmin_log(seed=s, **options)
        for s in range(first_seed + 1, first_seed + count)
    }
    return files | {"fast.csv": garmin_log(seed=first_seed, fast_kt=30, **options)}


@functools.cache
def jet(number=0, **changes):
    return simulate(replace(demo_plan(number), **changes))


PATCH = Patch(220, 40, 6, 120, 1.4)


def jets_in_calm_air():
    return {f"calm_{number}.mat": jet(number).data for number in range(4)}


def rough_jet():
    return jet(4, rough_air=Patch(560, 40, 6, 120, 1.3))


@functools.cache
def calm_cruises():
    return [training.smooth(cruise(seed), [(0, 300)]) for seed in range(30)]


@functools.cache
def turbulence_baseline():
    return training.train(calm_cruises()).baseline


def vendor_table(seed=0):
    """Simulate a circuit in metric units, under column names that do not reveal the units."""
    columns, _ = circuits(["landing"], seed)
    height = columns["AltMSL"] - columns["AltMSL"][0]
    table = {
        "north": columns["Latitude"],
        "east": columns["Longitude"],
        "alt": columns["AltMSL"] * 0.3048,
        "gs": columns["GndSpd"] * 1852 / 3600,
        "sink": -columns["VSpd"] * 0.3048 / 60,
        "bank": 0.4 * np.sin(np.arange(len(height)) / 30),
        "wheels": np.where(height > 0, "AIR", "GROUND"),
        "pump": columns["E1 RPM"],
    }
    return pd.DataFrame(table).rename_axis("time").to_csv().encode()


VENDOR_MAPPING = {
    "time": {"column": "time"},
    "columns": {
        "north": {"name": "latitude", "unit": "deg"},
        "east": {"name": "longitude", "unit": "deg"},
        "alt": {"name": "altitude_msl", "unit": "m"},
        "gs": {"name": "ground_speed", "unit": "m/s"},
        "sink": {"name": "vertical_speed", "unit": "m/s", "reverse": True},
        "bank": {"name": "roll", "unit": "rad"},
        "wheels": {"name": "on_ground"},
    },
}


def rig_columns(seed=0, seconds=900):
    """Simulate a pump under names that no catalogue knows. All but `noise` follow `demand`."""
    rng = np.random.default_rng(seed)
    demand = wander(rng, seconds, 40)
    follow = {
        "flow": 50 + 10 * demand,
        "pressure": 30 + 5 * demand + 0.5 * demand**2,
        "heat": 80 + 4 * np.concatenate([demand[:3], demand[:-3]]),
        "current": 12 + 2 * demand,
    }
    columns = {name: v + rng.normal(0, 0.03 * v.std(), seconds) for name, v in follow.items()}
    return {"demand": demand, **columns, "noise": rng.normal(0, 1, seconds)}


def rig_table(seed=0, fault=None, seconds=900, names=None, without=()):
    """Return the simulated pump's readings as CSV. `names` renames columns."""
    table = pd.DataFrame(rig_columns(seed, seconds)).rename_axis("time")
    if fault:
        table[fault.key] = fault.applied(table.index.to_numpy(), table[fault.key].to_numpy())
    return table.drop(columns=list(without)).rename(columns=names or {}).round(4).to_csv().encode()


def signals_of(recording, rate_hz=1):
    """Return the first flight's signals as the trained detectors take them, or None."""
    flights = find_flights(recording)
    return sample(modelled(recording), flights[0].phases, rate_hz) if flights else None


def opposite_circuit():
    """Simulate a circuit flown backwards from a parallel strip. It meets the usual one aloft."""
    backwards = {name: values[::-1] for name, values in circuits(["landing"], 1)[0].items()}
    backwards["Longitude"] += np.interp(backwards["AltMSL"], [1100, 1400], [0.006, 0])
    backwards["VSpd"] = -backwards["VSpd"]
    return backwards


def close_pair():
    """Simulate two aircraft that fly one circuit at the same time, in opposite directions."""
    one = garmin_text(circuits(["landing"])[0], "ONE", "First")
    return {
        "one.csv": one.encode(),
        "secret.csv": garmin_text(opposite_circuit(), "HIDDEN", "Elsewhere").encode(),
    }
