"""Work out the units that a table does not state, by testing each candidate against physics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from flightsift.formats import bearing_out, guessing, mapping, speeds
from flightsift.formats.guessing import ALTITUDES, SPEEDS
from flightsift.formats.local_time import airport_within
from flightsift.formats.mapping import Answers, Meaning
from flightsift.recording import Parameter, Recording, motion, speed_scale, units
from flightsift.recording.angles import wrap_180
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.cleaning import standardise
from flightsift.recording.questions import Question

Meanings = dict[str, Meaning]
_AT_AN_AIRPORT_DEG = 0.03
# The steepest tenth of an aeroplane's descents is at 3° or more, which is 1° with feet for metres.
_SLOPE_IN_METRES_DEG, _SLOPE_IN_FEET_DEG = 2.0, 2.6
_AEROPLANE_KT = 45
_LEAST_SHARE = 0.25
_MOST_RADIANS = {"heading": 6.3, "heading_true": 6.3, "roll": 3.2, "pitch": 1.6}


@dataclass
class Understood:
    """The meanings of a table's columns, notes on how they were found, and open questions."""

    columns: Meanings = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    # The columns that the data contradict or that are asked about.
    refused: set[str] = field(default_factory=set)
    # The airspeeds that are in knots only because their maker's usually are.
    assumed: set[str] = field(default_factory=set)


def understand(
    plain: Recording,
    answers: Answers,
    aliases: dict[str, str] | None = None,
    listed: Meanings | None = None,
) -> Understood:
    """Guess what a recording's columns mean, and keep the meanings that the data confirm.

    Columns that are already `listed` with a meaning are not guessed.
    """
    listed = listed or {}
    rest = [_as_answered(p, answers) for p in plain.parameters if p.source not in listed]
    guessed = guessing.guess(rest, aliases, {meaning.name for meaning in listed.values()})
    if listed and not guessed:
        return Understood(listed)
    sure, doubtful = dict(listed), Meanings()
    for p in (p for p in rest if p.source in guessed):
        meaning, told = guessed[p.source], answers.unit_of(p.source)
        # A speed in m/s may be a pump's, until the flight bears it out.
        vague = guessing.is_vague(p.source) and meaning.name != "altitude_gps"
        stated = units.fits(p.unit, CATALOGUE[meaning.name].unit)
        is_sure = stated and (told or not (vague or _is_fraction(meaning.name, p)))
        (sure if is_sure else doubtful)[p.source] = meaning
    inference = _Inference(plain, sure, doubtful)
    inference.positions()
    inference.angles_and_loads()
    # Speeds and altitudes can each show the other's unit, so both get two passes.
    for _ in range(2):
        inference.speeds()
        inference.altitudes()
    inference.engines_and_switches()
    inference.bear_out([source for source in guessed if not answers.unit_of(source)])
    found = inference.understood()
    # Mapping a few inferred columns would hide the rest of a test rig from the whole-flight checks.
    few = not sure and len(found.columns) < _LEAST_SHARE * len(plain.parameters)
    timed = any("speed" in meaning.name for meaning in found.columns.values())
    return replace(found, columns={}, notes=[]) if few and not timed else found


def check_usual(plain: Recording, sure: Meanings, usual: Meanings) -> Understood:
    """Return the meanings of a maker's columns. The `usual` units stand unless disproved."""
    inference = _Inference(plain, sure, usual, usual=True)
    inference.positions()
    inference.speeds()
    inference.altitudes()
    inference.engines_and_switches()
    assumed = {s for s, m in usual.items() if m.unit == "kt" and "airspeed" in m.name}
    return Understood(usual | inference.taken, inference.understood().notes, assumed=assumed)


def _as_answered(p: Parameter, answers: Answers) -> Parameter:
    return replace(p, unit=told) if (told := answers.unit_of(p.source)) else p


def _unit_for(ratio: float | None, candidates: Sequence[str], within: float) -> str | None:
    """Return the unit in which a value reads `ratio` times its value in the first candidate.

    The unit must fit to the factor `within`, and clearly better than any other. Otherwise return
    None.
    """
    if ratio is None or ratio <= 0:
        return None
    misfits = np.abs(np.log([ratio * units.size(unit, candidates[0]) for unit in candidates]))
    best, second = np.sort(misfits)[:2]
    return candidates[int(misfits.argmin())] if best < min(np.log(within), second / 2) else None


class _Inference:
    """The state of inferring units: which columns are settled, and which are still in doubt."""

    def __init__(
        self, plain: Recording, sure: Meanings, doubtful: Meanings, usual: bool = False
    ) -> None:
        self.plain, self.usual = plain, usual
        self.columns = {p.source: p for p in plain.parameters}
        self.notes, self.questions, self.dropped = list[str](), list[Question](), set[str]()
        self._standard: dict[tuple[str, Meaning], Parameter] = {}
        self.doubtful = {meaning.name: (source, meaning) for source, meaning in doubtful.items()}
        self.taken, self.reasons = dict(sure), list[str]()
        self.times = np.arange(0, plain.duration_s, motion.LEG_S)
        self.knots = self.courses = np.full(max(len(self.times) - 1, 0), np.nan)

    def raw(self, name: str) -> Parameter | None:
        """Return the parameter of this catalogue name if its unit is still in doubt, or None."""
        source, meaning = self.doubtful.get(name, ("", None))
        if meaning is None or source in self.taken:
            return None
        p = mapping.interpreted(self.columns[source], meaning, [])
        return p if p.name and p.valid.any() else None

    def in_doubt(self, *names: str) -> Iterator[Parameter]:
        """Yield the named parameters whose units are still in doubt."""
        return filter(None, map(self.raw, names))

    def settled(self) -> Recording:
        """Return the columns whose units are settled, in their standard units."""
        for source, meaning in self.taken.items() - self._standard.keys():
            named = mapping.interpreted(self.columns[source], meaning, [])
            self._standard[source, meaning] = standardise(named, [])
        return replace(self.plain, parameters=[self._standard[each] for each in self.taken.items()])

    def known(self, *names: str) -> Parameter | None:
        """Return the first named parameter whose unit is settled, or None."""
        return self.settled().get(*names)

    def take(self, p: Parameter, unit: str | None, why: str = "", reverse: bool = False) -> None:
        """Settle a parameter's unit and sign. `why` names the evidence, for a note."""
        source, before = self.doubtful[p.name or ""]
        self.taken[source] = Meaning(name=before.name, unit=unit, reverse=reverse != before.reverse)
        if why and not (self.usual and self.taken[source] == before):
            how = ", ".join(filter(None, [unit and f"in {unit}", "reversed" * reverse]))
            self.reasons.append(f"{source} {how}, by {why}")

    def drop(self, source: str, why: str) -> None:
        """Reject a column's guessed meaning, and note why."""
        meaning = self.taken.pop(source, None) or next(
            m for s, m in self.doubtful.values() if s == source
        )
        self.doubtful.pop(meaning.name, None)
        self.dropped.add(source)
        self.notes.append(f"{source} is not taken for {CATALOGUE[meaning.name].label}: {why}")

    def positions(self) -> None:
        """Accept the positions and the track as degrees if they describe a plausible path."""
        north, east = (self.known(name) or self.raw(name) for name in ("latitude", "longitude"))
        if not (north and east and _magnitude(north) <= 90 and _magnitude(east) <= 180):
            return
        if not (self.usual or bearing_out.is_path(north, east)):
            for p in north, east:
                self.drop(p.source, "it jumps about")
            return
        knots, courses = motion.travel(north, east, self.times)
        fastest = np.fmax.reduce(knots, initial=0)
        # In radians they would be near 0° N 0° E, and hardly move.
        if fastest > 0 and (
            _magnitude(north) > np.pi / 2 or _magnitude(east) > np.pi or fastest > 15
        ):
            self.knots, self.courses = knots, courses
            for p in self.in_doubt("latitude", "longitude"):
                self.take(p, "deg")
        for p in self.in_doubt("track_true", "track"):
            off = np.abs(wrap_180(p.at(self.times[1:] - motion.LEG_S / 2) - self.courses))
            if (usual := motion.usual(off[self.knots > 12])) is not None and usual < 25:
                self.take(p, "deg")

    def speeds(self) -> None:
        """Settle the unit of each speed from the positions or other references."""
        if speed := self.raw("ground_speed"):
            self._ground_speed(speed)
        for name in () if self.usual else SPEEDS:
            p = self.raw(name)
            if p and (scale := speed_scale.measure(p, self._with_low_altitude())) and scale.unit:
                self.take(p, scale.unit, scale.witness)
        if speed := self.known("ground_speed", "true_airspeed", "airspeed"):
            own = motion.mean_on_legs(speed, self.times)
            self.knots = np.where(np.isnan(self.knots), own, self.knots)

    def _with_low_altitude(self) -> Recording:
        """Return the settled parameters, with the low part of an unsettled altitude if needed.

        Near sea level, the air's density is much the same whether the altitude is in feet or
        metres.
        """
        known = self.settled()
        if not known.get(*ALTITUDES) and (p := next(self.in_doubt(*ALTITUDES), None)):
            known.parameters.append(replace(p, values=np.where(p.values < 300, p.values, np.nan)))
        return known

    def _ground_speed(self, p: Parameter) -> None:
        knots = motion.mean_on_legs(p, self.times)
        if np.isfinite(self.courses).any():
            ratio = motion.usual(knots / np.where(self.knots > 12, self.knots, np.nan))
            if unit := _unit_for(ratio, (*speed_scale.UNITS, "ft/s"), 1.08):
                self.take(p, unit, "the positions")
        elif units.fits(self.columns[p.source].unit, "kt") and (altitude := self.known(*ALTITUDES)):
            # The column is an aircraft's speed if it shows flying speed during climbs and descents.
            aloft = knots[np.isfinite(motion.climbs(altitude, self.times))]
            if (motion.usual(aloft) or 0) * units.size(p.unit or "", "kt") > _AEROPLANE_KT:
                self.take(p, p.unit)

    def altitudes(self) -> None:
        """Settle the units of the altitudes, the heights and the vertical speed."""
        for p in self.in_doubt(*ALTITUDES):
            if found := self._altitude_unit(p):
                self.take(p, *found)
        if (altitude := self.known(*ALTITUDES)) is None:
            return
        if climb := self.raw("vertical_speed"):
            ratio = motion.over_climb(climb, altitude) or 0
            if unit := _unit_for(abs(ratio), ("ft/min", "m/s", "ft/s", "m/min"), 1.4):
                self.take(climb, unit, altitude.source, reverse=ratio < 0)
        for p in self.in_doubt("radio_height", "height_terrain", "height_aerodrome"):
            low = replace(p, values=np.where(p.values < 700, p.values, np.nan))
            if unit := self._by_altitude(low, altitude):
                self.take(p, unit, altitude.source)

    def _by_altitude(self, p: Parameter, altitude: Parameter) -> str | None:
        rates = np.diff(p.at(self.times)) * 60 / motion.LEG_S
        ratio = motion.usual(rates / motion.climbs(altitude, self.times))
        return _unit_for(ratio, ("ft", "m"), 1.6)

    def _altitude_unit(self, p: Parameter) -> tuple[str, str] | None:
        if (other := self.known(*ALTITUDES)) and (unit := self._by_altitude(p, other)):
            return unit, other.source
        if climb := self.known("vertical_speed"):
            ratio = motion.over_climb(climb, p)
            if unit := _unit_for(1 / abs(ratio) if ratio else None, ("ft", "m"), 1.5):
                return unit, climb.source
        # With neither unit stated, a rate per minute means feet, and one per second metres.
        pace = abs(((climb := self.raw("vertical_speed")) and motion.over_climb(climb, p)) or 0)
        if climb and 0.7 < pace < 1.4:
            return "ft", f"{climb.source}, which is per minute"
        if unit := self._by_elevation(p):
            return unit, "the airport's elevation"
        if climb and 0.7 < 60 * pace < 1.4 and (self.usual or self._by_slope(p) == "m"):
            return "m", f"{climb.source}, which is per second"
        if not self.usual and (unit := self._by_slope(p)):
            return unit, "the slope of its descents"
        return None

    def _by_elevation(self, p: Parameter) -> str | None:
        north, east = self.known("latitude"), self.known("longitude")
        altitudes, rates = p.at(self.times[1:]), np.diff(p.at(self.times))
        taxiing = np.flatnonzero((self.knots < 15) & (np.abs(rates) < 15))
        if not (north and east and len(taxiing)):
            return None
        errors = []
        for leg in taxiing[:: max(len(taxiing) // 10, 1)]:
            at = self.times[leg + 1 : leg + 2]
            if airport := airport_within(north.at(at)[0], east.at(at)[0], _AT_AN_AIRPORT_DEG):
                feet = altitudes[leg] * np.array([1, units.FEET_PER_METRE])
                errors.append(feet - airport["elevation"])
        if not errors:
            return None
        in_feet, in_metres = np.median(np.abs(errors), axis=0)
        # The weather moves a pressure altitude by some hundred feet.
        weather = 400 if p.name in ("altitude_msl", "altitude_gps") else 550
        if max(in_feet, in_metres) < max(weather, 4 * min(in_feet, in_metres)):
            return None
        return "ft" if in_feet < in_metres else "m"

    def _by_slope(self, p: Parameter) -> str | None:
        legs_ft = self.knots * motion.LEG_S / units.KNOTS_PER_METRE_PER_S * units.FEET_PER_METRE
        slopes = np.degrees(np.arctan2(-np.diff(p.at(self.times)), legs_ft))
        descents = slopes[(self.knots > _AEROPLANE_KT) & (slopes > 0.3)]
        if len(descents) < 8:
            return None
        steep = np.percentile(descents, 90)
        return "m" if steep < _SLOPE_IN_METRES_DEG else "ft" if steep > _SLOPE_IN_FEET_DEG else None

    def angles_and_loads(self) -> None:
        """Settle whether angles are in degrees or radians, and the unit of accelerations."""
        for name, most_radians in _MOST_RADIANS.items():
            if (p := self.raw(name)) and most_radians < _magnitude(p) <= 360:
                self.take(p, "deg")
        if roll := self.raw("roll"):
            turning = np.radians(wrap_180(np.diff(self.courses)) / motion.LEG_S)
            banks = np.degrees(np.arctan(turning * self.knots[1:] / units.KNOTS_PER_S_PER_G))
            banks[~((np.abs(banks) > 8) & (self.knots[1:] > 25))] = np.nan
            ratio = motion.usual(roll.at(self.times[1:-1]) / banks)
            if _unit_for(ratio, ("deg", "rad"), 2) == "rad":
                for p in self.in_doubt("roll", "pitch", "heading", "heading_true"):
                    self.take(p, "rad", "the rate of turn")
        if load := self.raw("normal_acceleration"):
            level = float(np.nanpercentile(load.values, 50))
            if unit := _unit_for(abs(level), ("g", "m/s2", "ft/s2"), 1.2):
                self.take(load, unit, "what it reads in level flight", reverse=level < 0)
                for p in self.in_doubt("lateral_acceleration", "longitudinal_acceleration"):
                    self.take(p, unit)

    def engines_and_switches(self) -> None:
        """Settle the units of engine values by their range, and the sense of switches."""
        for p in self.in_doubt(*self.doubtful):
            name = p.name or ""
            if _is_fraction(name, p):
                self.take(p, "fraction", "its range")
            elif name.startswith(("n1_", "n2_")) and 15 < _magnitude(p) <= 130:
                self.take(p, "%")
            elif name.startswith("torque_percent") and 70 < _magnitude(p) <= 130:
                self.take(p, "%", "its range")
            elif name == "mach" or (name.startswith("rpm_") and _magnitude(p) > 500):
                self.take(p, CATALOGUE[name].unit)
            elif name in ("on_ground", "gear_down") and np.isin(p.values[p.valid], (0, 1)).all():
                self._switch(p)
            elif guessing.is_switch(name) and np.isin(p.values[p.valid], (0, 1)).all():
                self.take(p, None)

    def _switch(self, p: Parameter) -> None:
        """Settle the sense of a ground or gear switch, which must be on at low speed."""
        speed = self.known("airspeed", "true_airspeed") or self.raw("airspeed")
        knots = motion.mean_on_legs(speed, self.times) if speed else self.knots
        on = p.at(self.times[1:] - motion.LEG_S / 2)
        known = np.isfinite(knots + on)
        if known.sum() > 2 and np.ptp(on[known]) and np.ptp(knots[known]):
            reverse = bool(np.corrcoef(on[known], knots[known])[0, 1] > 0.5)
            self.take(p, None, "the speed" * reverse, reverse)
        elif self.columns[p.source].states or self.usual:
            self.take(p, None)
        elif speed is None and np.isnan(knots).all():
            first, last = p.values[p.valid][[0, -1]]
            if first == last and np.nanstd(p.values) > 0:
                self.take(p, None, "what it reads at both ends" * (not first), not first)

    def bear_out(self, guessed: Sequence[str]) -> None:
        """Drop or correct the guesses that the data contradict, whatever their units."""
        legs = self.times, self.knots, self.courses
        for source in (each for each in guessed if each in self.taken):
            raw, before = self.columns[source], self.taken[source]
            meaning, why = bearing_out.corrected(raw, before, self.settled(), legs)
            if meaning is None:
                self.drop(source, why)
            elif meaning != before:
                self.taken[source] = meaning
                self.notes.append(f"{source} is read otherwise than its heading says: {why}")
            elif meaning.name in SPEEDS and meaning.name not in self.doubtful:
                self._check_stated(raw, meaning)

    def _check_stated(self, raw: Parameter, meaning: Meaning) -> None:
        """Ask about a speed that fits another unit, and is too far off for a sensor error."""
        known, unit = self.settled(), meaning.unit or "kt"
        known.parameters = [p for p in known.parameters if p.name not in SPEEDS]
        scale = speed_scale.measure(replace(raw, name=meaning.name), known)
        if scale and min(map(scale.misfit, speed_scale.UNITS)) < 0.1 and scale.misfit(unit) > 0.3:
            del self.taken[raw.source]
            self.questions.append(speeds.contradiction(raw, scale, unit))

    def understood(self) -> Understood:
        """Return the result, with a question for each unit that checking a flight still needs."""
        altitude = next(self.in_doubt(*ALTITUDES[::-1]), None)
        placed, high = self.known("latitude"), self.known(*ALTITUDES)
        for names in ("airspeed", "true_airspeed"), ("ground_speed",):
            speed = next(self.in_doubt(*names), None)
            if not speed or self.known(*names) or not np.ptp(speed.values[speed.valid]):
                continue
            has_other = placed or self.raw("airspeed") or self.known(*SPEEDS)
            if speed.name == "ground_speed" and has_other:
                continue
            if altitude or high or not guessing.is_vague(speed.source):
                self.questions.append(speeds.ask_unit(speed.source))
        if altitude and not high and (placed or self.questions or self.known(*SPEEDS)):
            self.questions.append(speeds.ask_unit(altitude.source, ("ft", "m")))
        inferred = [f"units inferred: {'; '.join(self.reasons)}"] if self.reasons else []
        refused = self.dropped | {question.column or "" for question in self.questions}
        return Understood(self.taken, inferred + self.notes, self.questions, refused)


def _magnitude(p: Parameter) -> float:
    """Return a parameter's largest magnitude, ignoring the top 1% of samples."""
    return float(np.percentile(np.abs(p.values[p.valid]), 99))


def _is_fraction(name: str, p: Parameter) -> bool:
    """Whether a turbine speed is written as a fraction of 1 rather than in per cent."""
    return (
        name.startswith(("n1_", "n2_")) and 0.2 < _magnitude(p) <= 1.3 and bool(np.nanstd(p.values))
    )
