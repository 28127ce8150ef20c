"""Learn calm air from a third of the flights, and set the threshold on the rest."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flightsift.detectors.futura import (
    FALSE_ALARMS_PER_HOUR,
    Design,
    NotWatchableError,
    alarms,
    shape,
)
from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.encounters import find_encounters
from flightsift.detectors.futura.forest import Forest
from flightsift.detectors.futura.kalman import POINTS_PER_S, slots_per_s
from flightsift.detectors.futura.smoother import Smoother
from flightsift.detectors.futura.speed import Speed
from flightsift.detectors.futura.svm import Svm
from flightsift.detectors.futura.windows import (
    MANOEUVRES_SHOW_IN,
    Input,
    Windows,
    manoeuvring,
    no_past,
    unsteady,
    windows,
)
from flightsift.flying.en_route import Stretch, within
from flightsift.recording import Array, Mask, Recording
from flightsift.recording.catalogue import CATALOGUE

# The parameters that turbulence disturbs, and the controls that correct for it.
CANDIDATES = (
    *("normal_acceleration", "lateral_acceleration", "longitudinal_acceleration"),
    *("flight_path_acceleration", "pitch", "roll", "angle_of_attack", "drift_angle"),
    *("airspeed", "true_airspeed", "mach", "ground_speed"),
    *("vertical_speed", "vertical_speed_inertial"),
    *("wind_speed", "air_temperature", "total_air_temperature"),
    *("aileron_left", "aileron_right", "elevator_left", "elevator_right", "rudder"),
)
_LEAST_RATE_HZ = 0.5
_IN_SHARE_OF_FLIGHTS = 0.8
_LEAST_CALM_S = 600
_TRAINING_EVERY_S = 5
_RANKING_EVERY_S = 30
_ROUGHEST_SHARE = 0.1
# The least scale of a slope, as a share of the parameter's noticeable difference per second. This
# keeps a recorder's rounding steps small.
_LEAST_SCALE = 0.05


@dataclass(frozen=True)
class Smoothed:
    """A flight's en-route stretches: the smoothed curve of each, and a mask of its calm seconds."""

    inputs: list[tuple[str, int]]
    curves: list[np.ndarray]
    calm: list[Mask]

    def curves_of(self, inputs: Sequence[tuple[str, int]]) -> list[Array]:
        """Return the smoothed parameters of each en-route stretch, in the order of `inputs`.

        Each input is a name and a rate. An input is NaN if the flight lacks the parameter, or has
        another rate.
        """
        columns = [self.inputs.index(each) if each in self.inputs else -1 for each in inputs]
        lacking = np.array(columns)[:, None] < 0
        return [np.where(lacking, np.nan, c[:, columns].astype(np.float64)) for c in self.curves]


@dataclass(frozen=True)
class TrainingOutcome:
    """A trained baseline. `parts` gives each flight's use: training, held_out or left_out."""

    baseline: TurbulenceBaseline
    parts: list[str]


def smooth(
    recording: Recording, stretches: Sequence[Stretch], ignore: Collection[str] = ()
) -> Smoothed:
    """Smooth a flight's en-route stretches and mark their calm seconds, for training.

    The result is a fraction of the recording's size.
    """
    rough = alarms.rough(find_encounters(recording, stretches))
    ignored = {name.casefold() for name in ignore}
    parameters = [
        p
        for p in map(recording.get, CANDIDATES)
        if p and p.rate_hz >= _LEAST_RATE_HZ and not {p.key, p.source.casefold()} & ignored
    ]
    inputs = [(p.key, slots_per_s(p.rate_hz)) for p in parameters]
    curves, calm = [], []
    for start_s, end_s in stretches if inputs else []:
        smoother = Smoother([rate for _, rate in inputs], start_s)
        for number, parameter in enumerate(parameters):
            part = parameter.between(start_s, end_s)
            smoother.push(number, part.times, part.values)
        curves.append(smoother.advance(end_s).astype(np.float32))
        calm.append(~within(np.arange(start_s + 1.0, end_s + 1), rough))
    return Smoothed(inputs, curves, calm)


def train(
    flights: Sequence[Smoothed],
    false_alarms_per_hour: float = FALSE_ALARMS_PER_HOUR,
    design: Design = Design(),  # noqa: B008
    seed: int = 0,
) -> TrainingOutcome:
    """Train a baseline on a third of the flights, and set its threshold on the rest.

    With fewer than three usable flights, each flight's calm seconds are split instead. Raises
    NotWatchableError if there is too little calm flight.
    """
    fit = [i for i, flight in enumerate(flights) if any(calm.any() for calm in flight.calm)]
    parts = ["left_out"] * len(flights)
    for turn, index in enumerate(fit):
        parts[index] = "held_out" if turn % 3 else "training"
    if len(fit) >= 3:
        learned = [flights[i] for i in fit if parts[i] == "training"]
        held_out = [flights[i] for i in fit if parts[i] == "held_out"]
    else:
        learned = [_split_calm(flights[i], first=True) for i in fit]
        held_out = [_split_calm(flights[i], first=False) for i in fit]
    if sum(calm.sum() for flight in flights for calm in flight.calm) < _LEAST_CALM_S:
        raise NotWatchableError(f"training needs {_LEAST_CALM_S // 60} min of calm flight en route")
    baseline = learn(learned, design, seed)
    risks = [
        np.where(calm, baseline.risk(seen), np.nan)
        for flight in held_out
        for seen, calm in zip(_windows(flight, baseline.inputs, design), flight.calm, strict=True)
    ]
    if sum(np.isfinite(risk).sum() for risk in risks) < _LEAST_CALM_S / 2:
        raise NotWatchableError("too little calm flight is left to set a threshold on")
    threshold, hours = alarms.choose_threshold(risks, false_alarms_per_hour)
    return TrainingOutcome(replace(baseline, threshold=threshold, calm_hours=hours), parts)


def learn(flights: Sequence[Smoothed], design: Design, seed: int) -> TurbulenceBaseline:
    """Fit a scorer to the flights' calm seconds, and return a baseline with no threshold yet."""
    inputs = _inputs(flights)
    if design.most_inputs:
        inputs = _select_inputs(flights, inputs, design.most_inputs)
    features, speeds = [], []
    for flight in flights:
        for seen, calm in zip(_windows(flight, inputs, design), flight.calm, strict=True):
            chosen = np.flatnonzero(calm[seen.usable])[::_TRAINING_EVERY_S]
            features.append(seen.features[chosen])
            speeds.append(seen.speeds[chosen])
    curves = np.concatenate(features)
    if len(curves) < 20:
        raise NotWatchableError("the calm stretches are too short, or broken by gaps or manoeuvres")
    scorer = _fit(curves, design, seed)
    some = np.random.default_rng(seed).permutation(curves)[:2000]
    usual, high = np.quantile(np.concatenate(speeds), [0.5, 0.99]).tolist()
    return TurbulenceBaseline(inputs, design, scorer, usual, high, float(scorer.score(some).min()))


def _fit(curves: Array, design: Design, seed: int) -> Forest | Svm | Speed:
    if design.scorer == "forest":
        return Forest.fit(curves, design.dictionary, seed)
    return Svm.fit(curves, seed) if design.scorer == "svm" else Speed.fit(curves)


def _select_inputs(flights: Sequence[Smoothed], inputs: list[Input], most: int) -> list[Input]:
    """Keep the `most` inputs that rank first by arc length in the roughest minutes.

    This is algorithm 3.1. In calm air all inputs would rank alike, since each is scaled by its own
    size there.
    """
    minutes = [
        (speed, shape.importance(seen.slopes_until(int(second))))
        for flight in flights
        for seen in _windows(flight, inputs, Design())
        for second, speed in zip(np.flatnonzero(seen.usable), seen.speeds, strict=True)
        if second % _RANKING_EVERY_S == 0
    ]
    minutes.sort(key=lambda minute: -minute[0])
    roughest = [weights for _, weights in minutes[: int(_ROUGHEST_SHARE * len(minutes)) + 1]]
    shares = sum((w / max(w.sum(), 1e-12) for w in roughest), np.zeros(len(inputs)))
    kept = np.argsort(-shares)[:most]
    return [
        replace(each, scored=place in kept)
        for place, each in enumerate(inputs)
        if place in kept or each.name in MANOEUVRES_SHOW_IN
    ]


def _split_calm(flight: Smoothed, first: bool) -> Smoothed:
    """Copy a flight, keeping as calm the first third of each stretch's calm seconds or the rest."""
    return replace(flight, calm=[c & ((c.cumsum() <= c.sum() / 3) == first) for c in flight.calm])


def _inputs(flights: Sequence[Smoothed]) -> list[Input]:
    counts = Counter(each for flight in flights for each in flight.inputs)
    common = [each for each, n in counts.items() if n >= _IN_SHARE_OF_FLIGHTS * len(flights)]
    if not common:
        raise NotWatchableError("the flights share no parameter of motion at the same rate")
    names, squares, known = [name for name, _ in common], np.zeros(len(common)), 0
    for flight in flights:
        for curve, calm in zip(flight.curves_of(common), flight.calm, strict=True):
            slopes = unsteady(curve[..., 1])[calm.repeat(POINTS_PER_S) & ~manoeuvring(curve, names)]
            squares, known = squares + np.nansum(slopes**2, 0), known + np.isfinite(slopes).sum(0)
    return [
        Input(name, rate, max(float(size), _LEAST_SCALE * CATALOGUE[name].noticeable))
        for (name, rate), size in zip(common, np.sqrt(squares / np.maximum(known, 1)), strict=True)
    ]


def _windows(flight: Smoothed, inputs: list[Input], design: Design) -> list[Windows]:
    return [
        windows(np.concatenate([no_past(len(inputs)), curve]), inputs, design)
        for curve in flight.curves_of([(each.name, each.rate) for each in inputs])
    ]
