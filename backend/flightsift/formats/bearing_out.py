"""Test the column meanings that were guessed from names against the data.

Only what no failing sensor would show counts against a guess, since a sensor's fault is a finding.
"""

from collections.abc import Callable

import numpy as np

from flightsift.formats.guessing import ALTITUDES
from flightsift.formats.mapping import Meaning
from flightsift.recording import Array, Parameter, Recording, motion, north, units
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.recording.catalogue import CATALOGUE, Kind

_TRUE_NORTH = {"heading": "heading_true", "track": "track_true"}
# With less variation than this, the data cannot tell one north from the other.
_LEAST_VARIATION_DEG = 4
# An aircraft that is slower points where it goes, since it is on its wheels.
_ROLLING_KT = 45


def is_path(latitude: Parameter, longitude: Parameter) -> bool:
    """Whether latitudes and longitudes trace a path, rather than jump back and forth."""
    seconds = np.arange(latitude.times[0], latitude.times[-1], max(1, 1 / latitude.rate_hz))
    steps = np.array(motion.steps_m(latitude.at(seconds), longitude.at(seconds)))
    metres = np.hypot(*steps)
    moves = steps[:, metres > 0]
    # Only a jump counts: a receiver wanders by some metres.
    far = np.hypot(*moves)[1:] > 50
    turned_back = (moves[:, 1:] * moves[:, :-1]).sum(axis=0) < 0
    return bool(far.sum() < 10 or (turned_back & far).sum() < 0.3 * len(far))


def corrected(
    raw: Parameter, meaning: Meaning, known: Recording, legs: tuple[Array, Array, Array]
) -> tuple[Meaning | None, str]:
    """Check a column's guessed meaning against its values.

    Return the meaning, corrected if need be or None if refuted, and the reason for any change.
    `legs` are the times that divide the recording, and the knots and course made good between them.
    """
    p = known.get(meaning.name)
    if p is None or p.valid.sum() < 0.1 * raw.valid.sum():
        return None, "its values are impossible"
    quantity = CATALOGUE[meaning.name]
    if quantity.kind is Kind.DISCRETE and quantity.high == 1:
        two_states = np.isin(p.values[p.valid], (0, 1)).all()
        return (meaning, "") if two_states else (None, "it has more than two states")
    test = _TESTS.get(meaning.name.removesuffix("_true"))
    return test(p, meaning, known, legs) if test else (meaning, "")


def _load(p: Parameter, meaning: Meaning, *_: object) -> tuple[Meaning | None, str]:
    level = float(np.median(p.values[p.valid]))
    if abs(level - 1) < 0.3:
        return meaning, ""
    why = f"it usually reads {level:.2g} g"
    if abs(level + 1) < 0.3:
        return meaning.model_copy(update={"reverse": not meaning.reverse}), why
    from_zero = abs(level) < 0.3 and meaning.unit and units.size(meaning.unit, "g") == 1
    return meaning.model_copy(update={"unit": "g from 0"}) if from_zero else None, why


def _climb(
    p: Parameter, meaning: Meaning, known: Recording, *_: object
) -> tuple[Meaning | None, str]:
    if (altitude := known.get(*ALTITUDES)) and (motion.over_climb(p, altitude) or 0) < -0.5:
        turned = meaning.model_copy(update={"reverse": not meaning.reverse})
        return turned, f"it is positive as {altitude.source} falls"
    return meaning, ""


def _direction(
    p: Parameter, meaning: Meaning, known: Recording, legs: tuple[Array, Array, Array]
) -> tuple[Meaning | None, str]:
    times, knots, courses = legs
    middles = times[1:] - motion.LEG_S / 2
    off = wrap_180(p.at(middles) - courses)
    flying = np.where(knots > _ROLLING_KT, off, np.nan)
    if np.nanstd(p.values) > 10 and (motion.usual(np.abs(flying)) or 0) > 60:
        return None, "it does not follow the positions"
    straight = (np.abs(wrap_180(np.diff(courses, prepend=np.nan))) < 4) & (knots > 8)
    if meaning.name == "heading":
        straight &= knots < _ROLLING_KT
    if meaning.name not in _TRUE_NORTH or (apart := motion.usual(off[straight])) is None:
        return meaning, ""
    variation = abs(mean_direction(north.variation_deg(known, middles[straight])))
    if variation > _LEAST_VARIATION_DEG and abs(apart) < variation / 3:
        true = meaning.model_copy(update={"name": _TRUE_NORTH[meaning.name]})
        return (meaning, "") if known.get(true.name) else (true, "it follows the true course")
    return meaning, ""


_TESTS: dict[str, Callable[..., tuple[Meaning | None, str]]] = {
    "normal_acceleration": _load,
    "vertical_speed": _climb,
    "heading": _direction,
    "track": _direction,
}
