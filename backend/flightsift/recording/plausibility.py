"""Check that the units which a mapping gave a recording's parameters are plausible."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flightsift.recording import motion, speed_scale
from flightsift.recording.model import Array, Parameter, Recording
from flightsift.recording.notes import About, Note, notes_about

_ALTITUDES = ("altitude_msl", "altitude_baro", "altitude_gps", "altitude_pressure")


def doubts(recording: Recording) -> list[str]:
    """Return a note for each parameter whose values suggest that its unit is wrong."""
    return [
        Note(f"check the unit of {p.source}: {why}", About.DOUBT) for p, why in _doubts(recording)
    ]


def _valid_values(parameter: Parameter) -> Array:
    return parameter.values[parameter.valid]


def _doubts(recording: Recording) -> Iterator[tuple[Parameter, str]]:
    masked = {note.source for note in notes_about(recording.notes, About.IMPOSSIBLE)}
    for p in recording.parameters:
        if p.source in masked and p.valid.mean() < 0.5:
            yield p, "most of its values are impossible"
    times = np.arange(0, recording.duration_s, motion.LEG_S)
    altitude = recording.get(*_ALTITUDES)
    speed = recording.get("airspeed", "true_airspeed", "ground_speed")
    flown_s = motion.LEG_S * int((speed.at(times) > 50).sum()) if speed else 0
    climbed = float(np.ptp(_valid_values(altitude))) if altitude else 0.0
    if altitude and flown_s > 300 and climbed < 300:
        top = _valid_values(altitude).max()
        yield altitude, f"{flown_s // 60} min of flight, but never above {top:,.0f} ft?"
    if speed and climbed > 3000 and (top := _valid_values(speed).max()) < 50:
        yield speed, f"a climb of {climbed:,.0f} ft at no more than {top:.2g} kt?"
    for name in ("roll", "pitch") if flown_s > 120 or climbed > 300 else ():
        if (angle := recording.get(name)) and (top := np.abs(_valid_values(angle)).max()) < 1.6:
            yield angle, f"{top:.2g}° at most? It may be in radians"
    if (heading := recording.get("heading", "heading_true")) and flown_s > 120:
        headings = _valid_values(heading)
        if np.minimum(headings, 360 - headings).max() < 6.3:
            yield heading, "always within 6° of north? It may be in radians"
    load = recording.get("normal_acceleration")
    if load and abs((usual := np.median(_valid_values(load))) - 1) > 0.3:
        yield load, f"usually {usual:.2g} g, where level flight is 1 g?"
    yield from _disagreements(recording, altitude)


def _disagreements(
    recording: Recording, altitude: Parameter | None
) -> Iterator[tuple[Parameter, str]]:
    """Yield the speeds that disagree with the altitude or the positions, each with why."""
    latitude, longitude = recording.get("latitude"), recording.get("longitude")
    if (climb := recording.get("vertical_speed")) and altitude:
        ratio = motion.over_climb(climb, altitude)
        if ratio is not None and not 1 / 1.5 < ratio < 1.5:
            yield climb, f"it reads {ratio:.2g} times what follows from {altitude.source}"
    if (speed := recording.get("ground_speed")) and latitude and longitude:
        ratio = motion.over_travel(speed, latitude, longitude)
        if ratio is not None and not 1 / 1.12 < ratio < 1.12:
            yield speed, f"it reads {ratio:.2g} times what follows from the position and the time"
    if speed := recording.get("airspeed", "true_airspeed"):
        yield from _airspeed(speed, recording)


def _airspeed(speed: Parameter, recording: Recording) -> Iterator[tuple[Parameter, str]]:
    """Yield the airspeed, with the reason, if its scale is implausible for knots.

    Other airspeeds are not used as a reference, since they may be wrong in the same way.
    """
    others = [p for p in recording.parameters if p.name not in ("airspeed", "true_airspeed")]
    if scale := speed_scale.measure(speed, replace(recording, parameters=others)):
        if scale.rules_out("kt"):
            yield speed, f"it reads {scale.per_knot:.2f} times what follows from {scale.witness}"
        return
    times = np.arange(0, recording.duration_s, motion.LEG_S)
    north, east, ground = map(recording.get, ("latitude", "longitude", "ground_speed"))
    if north and east:
        knots = motion.travel(north, east, times)[0]
    else:
        knots = motion.mean_on_legs(ground, times) if ground else times[1:] * np.nan
    # No wind is so strong, and height only makes an airspeed lower.
    ratio = motion.usual(motion.mean_on_legs(speed, times) / np.where(knots > 40, knots, np.nan))
    if ratio is not None and ratio > 1.5:
        yield speed, f"it reads {ratio:.2g} times the speed over the ground"
