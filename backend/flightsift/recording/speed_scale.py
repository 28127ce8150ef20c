"""Find a speed's unit by measuring what the speed reads for each true knot.

Knots and miles an hour are only 15% apart, and an ordinary wind hides that. So an airspeed is
compared only with references that the wind does not affect. Each reference is called a witness.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording import motion, units
from flightsift.recording.angles import wrap_180
from flightsift.recording.cleaning import runs
from flightsift.recording.model import Array, Parameter, Recording

UNITS = ("kt", "mph", "km/h", "m/s")
_ALTITUDES = ("altitude_pressure", "altitude_baro", "altitude_msl", "altitude_gps")
# Relative errors. The first covers an air data system's errors and a day that is not standard, and
# is about a third of the way from knots to miles an hour.
_FITS_WITHIN, _MOST_ERROR = 0.05, 0.025
# Higher up, the air's compressibility would count too.
_HIGHEST_FT = 15_000
_FLYING_KT = 35
_WIND_LEGS, _MOST_WINDOWS = 30, 40
_LEAST_BANK_DEG = 12
_TAKEOFF_G, _ROLL_S, _TAKEOFF_STEP_S = 0.15, 16, 10


@dataclass(frozen=True)
class Scale:
    """What a speed reads for each true knot.

    `error` is the relative standard error, `witness` names the reference in words, and
    `fits_within` is the largest misfit at which a unit is accepted.
    """

    per_knot: float
    error: float
    witness: str
    fits_within: float

    def misfit(self, unit: str) -> float:
        """Return the relative error that the speed would have if it were in this unit."""
        return float(abs(np.log(self.per_knot * units.size(unit, "kt"))))

    @property
    def unit(self) -> str | None:
        """The unit that clearly fits the speed, or None."""
        best = min(UNITS, key=self.misfit)
        return best if self.misfit(best) < self.fits_within and self.error < _MOST_ERROR else None

    def rules_out(self, unit: str) -> bool:
        """Whether the speed is too far from this unit for its ordinary errors."""
        return self.misfit(unit) > 1.6 * _FITS_WITHIN + 2 * self.error


def measure(speed: Parameter, known: Recording) -> Scale | None:
    """Measure what a speed of unknown unit reads for each knot, against the `known` parameters.

    The first reference that is precise enough is used, or else the most precise. Return None if no
    reference is available.
    """
    found = []
    for witness, ratios, fits_within in _ratios(speed, known):
        if len(logs := np.log(ratios[np.isfinite(ratios) & (ratios > 0)])) >= 3:
            middle = np.median(logs)
            error = 1.9 * np.median(np.abs(logs - middle)) / np.sqrt(len(logs))
            found.append(Scale(float(np.exp(middle)), float(error), witness, fits_within))
            if error < _MOST_ERROR:
                break
    return min(found, key=lambda each: each.error, default=None)


def _ratios(speed: Parameter, known: Recording) -> Iterator[tuple[str, Array, float]]:
    times = np.arange(0, known.duration_s, motion.LEG_S)
    if len(times) < 3:
        return
    middles, reading = times[1:] - motion.LEG_S / 2, motion.mean_on_legs(speed, times)
    north, east = known.get("latitude"), known.get("longitude")
    knots = courses = middles * np.nan
    if north and east:
        knots, courses = motion.travel(north, east, times)
    ground, heading = known.get("ground_speed"), known.get("heading", "heading_true")
    if not north and ground and heading and speed.name != "ground_speed":  # drift hardly matters
        knots, courses = motion.mean_on_legs(ground, times), heading.at(middles)
    if speed.name == "airspeed":
        reading = reading * _true_over_indicated(known, middles)
    with np.errstate(divide="ignore", invalid="ignore"):
        if speed.name == "ground_speed":
            yield "the positions", reading / np.where(knots > 12, knots, np.nan), _FITS_WITHIN
        else:
            yield "the true airspeed", reading / _true_airspeed(known, times, speed), _FITS_WITHIN
            yield "the wind that its turns show", _by_wind(reading, knots, courses), _FITS_WITHIN
        yield "the rate of turn", _by_turns(reading, known, times), _FITS_WITHIN
        # One gust on the runway can move a take-off's figure by a tenth, so it must fit closer.
        yield "the take-off's acceleration", _by_takeoff(speed, known), _FITS_WITHIN / 2


def _kelvin(known: Recording, times: Array) -> Array:
    """Return the air's temperature, or else the standard atmosphere's."""
    standard = np.maximum(288.15 - 0.0019812 * known.at(times, *_ALTITUDES), 216.65)
    measured = known.at(times, "air_temperature") + 273.15
    return np.where(np.abs(measured - standard) < 50, measured, standard)


def _true_over_indicated(known: Recording, times: Array) -> Array:
    feet = known.at(times, *_ALTITUDES)
    pressure = (1 - 6.8756e-6 * np.where(feet < _HIGHEST_FT, feet, np.nan)) ** 5.2559
    return np.sqrt(_kelvin(known, times) / 288.15 / pressure)


def _true_airspeed(known: Recording, times: Array, speed: Parameter) -> Array:
    """Return the true airspeed on each leg, from another airspeed or the Mach number."""
    middles = times[1:] - motion.LEG_S / 2
    knots = 38.97 * np.sqrt(_kelvin(known, middles)) * known.at(middles, "mach")
    if speed.name == "airspeed" and (true := known.get("true_airspeed")):
        knots = motion.mean_on_legs(true, times)
    elif speed.name != "airspeed" and (indicated := known.get("airspeed")):
        knots = motion.mean_on_legs(indicated, times) * _true_over_indicated(known, middles)
    return np.where(knots > 1.5 * _FLYING_KT, knots, np.nan)


def _by_wind(reading: Array, knots: Array, courses: Array) -> Array:
    """Fit a scale and one wind to each few minutes in which the aircraft flew several ways."""
    turned = np.abs(wrap_180(np.diff(courses, prepend=np.nan)))
    # A leg cuts the corner of a steep turn, and an airspeed is dead at taxiing speed.
    alive = reading > 0.4 * np.fmax.reduce(reading, initial=0)
    legs, ratios = np.flatnonzero((knots > _FLYING_KT) & (turned < 40) & alive), []
    width = min(_WIND_LEGS, int(0.8 * len(legs)))
    firsts = range(0, len(legs) - width + 1, max(width // 8, 1)) if width >= 10 else ()
    ways = np.column_stack([np.sin(np.radians(courses)), np.cos(np.radians(courses))])
    windows = [legs[first : first + width] for first in firsts]
    windows = [some for some in windows if np.hypot(*ways[some].mean(axis=0)) < 0.6]
    for some in windows[:: len(windows) // _MOST_WINDOWS + 1]:
        ground, wind = ways[some] * knots[some, None], np.zeros(2)
        for _ in range(3):
            headings = (air := ground - wind) / np.hypot(*air.T)[:, None]
            terms = np.column_stack([reading[some], headings])
            fit = np.linalg.lstsq(terms, (headings * ground).sum(axis=1))[0]
            wind = fit[1:]
        ratios.append(1 / fit[0])
    return np.array(ratios)


def _by_turns(reading: Array, known: Recording, times: Array) -> Array:
    """Compare the speed with the speed at which a balanced turn would have the recorded rate.

    A skid spoils it, and differently to the left and to the right, so the two must agree.
    """
    roll, heading = known.get("roll"), known.get("heading", "heading_true")
    if not (roll and heading):
        return np.empty(0)
    pull = motion.mean_on_legs(replace(roll, values=np.tan(np.radians(roll.values))), times)
    rate = np.radians(wrap_180(np.diff(heading.at(times)))) / motion.LEG_S
    ratios = reading * rate / (pull * units.KNOTS_PER_S_PER_G)
    banked = (np.abs(pull) > np.tan(np.radians(_LEAST_BANK_DEG))) & (np.abs(pull) < 1)
    left, right = (ratios[banked & (ratios > 0) & (side * pull > 0)] for side in (-1, 1))
    if min(len(left), len(right)) < 2 or abs(np.log(np.median(left) / np.median(right))) > 0.05:
        return np.empty(0)
    return np.concatenate([left, right])


def _by_takeoff(speed: Parameter, known: Recording) -> Array:
    """Compare the speed gained in the take-off roll with the integral of the acceleration."""
    times, step = np.arange(known.duration_s), _TAKEOFF_STEP_S
    push, reading = known.at(times, "longitudinal_acceleration"), speed.at(times)
    if not np.isfinite(push + reading).any():
        return np.empty(0)
    floor, top = np.nanpercentile(reading, [1, 95])
    if speed.name == "airspeed":
        push = push / _true_over_indicated(known, times)
    ratios: list[float] = []
    for start, end in runs(push > _TAKEOFF_G):
        if start < 30 or not reading[start] < floor + 0.15 * top:
            continue
        # At rest the accelerometer reads its own error and the runway's slope.
        gained = np.cumsum(push[start:end] - np.nanmedian(push[max(start - 90, 0) : start]))
        # Later the nose is up, and the accelerometer reads gravity too.
        rolling = np.flatnonzero(reading[start:end] > floor + 0.1 * top)[:_ROLL_S]
        if len(rolling) == _ROLL_S:
            first, last = rolling[:-step], rolling[step:]
            rises = reading[start + last] - reading[start + first]
            ratios += (rises / (gained[last] - gained[first]) / units.KNOTS_PER_S_PER_G).tolist()
    return np.array(ratios)
