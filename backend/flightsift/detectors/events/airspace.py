"""Entries into prohibited areas, and into the areas that a fleet has chosen."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.events.signals import Readings
from flightsift.flying.resampled import ResampledFlight, known, spells
from flightsift.limits.readings import Reading, gather, occurrence
from flightsift.limits.wording import amount, clause, feet
from flightsift.recording import Array, Mask
from flightsift.recording.units import METRES_PER_NM
from flightsift.segmentation.path.motion import SURE
from flightsift.world import World
from flightsift.world.airspace import Area, Kind
from flightsift.world.levels import GROUND, UNLIMITED, Datum, Level

# The weather moves a flight level by up to about this much: 30 hPa from standard.
_FLIGHT_LEVEL_FT = 900
# A flight that leaves an area for no longer than this has entered it once.
_ONE_ENTRY_S = 60
# Published corners are rounded, and an arc is drawn with straight sides.
_BOUNDARY_M = 100


@dataclass(frozen=True)
class _Place:
    """Where an aircraft was at each sample, and how uncertain that is."""

    latitude: Array
    longitude: Array
    altitude_ft: Array
    altitude_doubt_ft: Array
    height_ft: Array
    height_doubt_ft: Array
    airborne: Mask
    horizontal_m: Array


def _place_of(sampled: ResampledFlight) -> _Place:
    path = sampled.path
    estimates = path.altitude_ft, SURE * path.altitude_error_ft, SURE * path.position_error_m
    altitude, altitude_doubt, horizontal_m = map(sampled.on_clock, estimates)
    return _Place(
        *(*path.place_at(sampled.times), altitude, altitude_doubt),
        *(sampled.height, sampled.height_doubt, sampled.airborne, horizontal_m + _BOUNDARY_M),
    )


def measure_airspace(sampled: ResampledFlight, world: World) -> Readings:
    """Measure each stay in a watched area.

    Nothing is measured without a position and an altitude, or where no airspace is loaded.
    """
    if not (world.airspace and sampled.airborne.any()):
        return {}
    place = _place_of(sampled)
    if not (known(place.altitude_ft) and world.airspace.covers(place.latitude, place.longitude)):
        return {}
    # A file may give an area twice, which is still one entry.
    areas = dict.fromkeys(world.airspace.watched)
    stays = [stay for area in areas for stay in _stays(sampled, place, area)]
    return {"airspace_time": gather(sampled, sorted(stays, key=lambda stay: stay.at_s))}


def _stays(sampled: ResampledFlight, place: _Place, area: Area) -> Iterator[Reading]:
    """Yield each stretch that was inside an area by more than the uncertainty, on every side."""
    near = place.airborne & area.box.holds(place.latitude, place.longitude)
    if near.any() and area.floor != GROUND:
        near &= _surely_above(place, area.floor, 1)
    if near.any() and area.ceiling != UNLIMITED:
        near &= _surely_above(place, area.ceiling, -1)
    if not near.any():
        return
    depth_m = np.zeros(len(near))
    depth_m[near] = area.depth_m(place.latitude[near], place.longitude[near])
    called = "the prohibited area" if area.kind is Kind.PROHIBITED else "the area"
    entered = f"flew into {called} {area.name} ({area.floor} to {area.ceiling})"
    for spell in spells(depth_m > place.horizontal_m, 1, bridged_s=_ONE_ENTRY_S):
        deepest = amount(max(depth_m[slice(*spell)].max() / METRES_PER_NM, 0.1), "nm")
        stayed = f"it was inside for {sampled.duration(spell)}, by up to {deepest}"
        where = _how_high(place, area, spell[0])
        yield occurrence(sampled, spell, f"{clause(entered, where)}; {stayed}")


def _how_high(place: _Place, area: Area, at: int) -> str:
    """Say how high the aircraft was, in the terms of the area's own floor and ceiling."""
    limits = {each.datum for each in (area.floor, area.ceiling) if each not in (GROUND, UNLIMITED)}
    said = [f"{feet(place.altitude_ft[at])} AMSL"] * (limits != {Datum.GROUND})
    said += [f"{feet(place.height_ft[at])} AGL"] * (Datum.GROUND in limits)
    return f"at {' and '.join(said)}" if np.isfinite(place.altitude_ft[at]) else ""


def _surely_above(place: _Place, level: Level, sign: int) -> Mask:
    """Return where the aircraft was above a level by more than the uncertainty. With a `sign` of
    -1, return where it was so far below it.
    """
    high_ft, doubt = place.altitude_ft, place.altitude_doubt_ft
    if level.datum is Datum.GROUND:
        high_ft, doubt = place.height_ft, place.height_doubt_ft
    weather_ft = _FLIGHT_LEVEL_FT * (level.datum is Datum.STANDARD_PRESSURE)
    return sign * (high_ft - level.feet) > doubt + weather_ft
