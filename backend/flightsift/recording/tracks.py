"""Clean a track: positions from ADS-B or a hand-held receiver, with no air data beside them.

Feeds repeat the last report while none comes, and mix in late or garbled ones. An aircraft's own
sensors are left alone, since their faults are findings.
"""

from dataclasses import replace

import numpy as np

from flightsift.recording import motion
from flightsift.recording.cleaning import runs
from flightsift.recording.corruption import excursions
from flightsift.recording.model import Mask, Parameter, Recording
from flightsift.recording.notes import Note
from flightsift.recording.series import rate_of
from flightsift.recording.units import KNOTS_PER_METRE_PER_S

# A recording that has any of these comes from the aircraft itself.
OWN_SENSORS = ("airspeed", "true_airspeed", "radio_height", "normal_acceleration")
_SPIKES = {"altitude_": 100.0, "latitude": 0.01, "longitude": 0.01, "ground_speed": 30.0}
_MOVING_KT = 15
_FLYING_KT = 40
_HELD_S = 10
_VELOCITY = ("ground_speed", "track_true", "track", "vertical_speed")


def is_track(recording: Recording) -> bool:
    """Whether a recording has positions but none of the aircraft's own sensors, as with ADS-B."""
    placed = recording.get("latitude") and recording.get("longitude")
    return bool(placed) and recording.get(*OWN_SENSORS) is None


def clean_track(recording: Recording) -> None:
    """Drop a track's samples that only repeat an old report, and mask its spikes."""
    latitude, longitude = recording.get("latitude"), recording.get("longitude")
    if not (latitude and longitude) or not np.array_equal(latitude.times, longitude.times):
        return
    stale = _stale_positions(latitude, longitude)
    unheard = latitude.times[stale]
    speed = recording.get("ground_speed")
    altitude = recording.get("altitude_pressure", "altitude_gps")
    for p in filter(None, (speed, altitude)):
        unheard = np.setdiff1d(unheard, p.times[1:][np.abs(np.diff(p.values)) > 0])
    latitude, longitude = _without(latitude, stale), _without(longitude, stale)
    held = _held_velocity(speed, latitude, longitude) if speed else np.empty(0)
    spikes, cleaned = 0, []
    for p in recording.parameters:
        name, repeats = p.name or "", np.diff(p.values, prepend=np.nan) == 0
        if name in ("latitude", "longitude"):
            p = latitude if name == "latitude" else longitude
        elif name in _VELOCITY:
            p = _without(p, repeats & (np.isin(p.times, held) | np.isin(p.times, unheard)))
        elif name.startswith("altitude_"):
            p = _without(p, repeats & np.isin(p.times, unheard))
        for size in (size for start, size in _SPIKES.items() if name.startswith(start)):
            for _ in range(2):  # large spikes hide smaller ones from the first pass
                spikes += int((off := excursions(p, size)).sum())
                p = p.masked(off)
        cleaned.append(p)
    recording.parameters = cleaned
    counts = {"stale positions": stale.sum(), "stale speeds": len(held), "spikes": spikes}
    recording.notes += [
        Note(f"{what} left out", count=count) for what, count in counts.items() if count
    ]


def _without(p: Parameter, dropped: Mask) -> Parameter:
    if not dropped.any():
        return p
    times = p.times[~dropped]
    rate_hz = rate_of(times) if len(times) > 1 else p.rate_hz
    return replace(p, times=times, values=p.values[~dropped], rate_hz=rate_hz)


def _stale_positions(latitude: Parameter, longitude: Parameter) -> Mask:
    """Return which samples repeat a position although the aircraft was moving."""
    stale = np.zeros(len(latitude.times), dtype=bool)
    rows = np.flatnonzero(latitude.valid & longitude.valid)
    metres = np.hypot(*motion.steps_m(latitude.values[rows], longitude.values[rows]))
    new = np.append(True, metres > 0)[: len(rows)]
    if new.all() or new.sum() < 2:
        return stale
    knots = metres[new[1:]] / np.diff(latitude.times[rows[new]]) * KNOTS_PER_METRE_PER_S
    arriving = np.minimum(np.append(0, knots), np.append([0, 0], knots[:-1]))
    moving = (np.append(knots, 0) > _MOVING_KT) | (arriving > _FLYING_KT)
    stale[rows] = ~new & moving[new.cumsum() - 1]
    return stale


def _held_velocity(speed: Parameter, latitude: Parameter, longitude: Parameter) -> np.ndarray:
    """Return the times at which the speed is frozen above what the positions show.

    Feeds do this after a landing.
    """
    found = [np.empty(0)]
    for start, end in runs((np.diff(speed.values) == 0) & (speed.values[1:] > 0)):
        if (times := speed.times[start : end + 1])[-1] - times[0] >= _HELD_S:
            legs = np.arange(times[0], times[-1] + 1, motion.LEG_S)
            knots = motion.travel(latitude, longitude, legs)[0]
            shares = knots[np.isfinite(knots)] / speed.values[start]
            if len(shares) and (np.median(shares) < 0.75 or shares[-1] < 0.5):
                found.append(times[1:])
    return np.concatenate(found)
