"""Learn a fleet's baseline: terrain and networks from some landings, envelopes from the rest."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flightsift.detectors.nadca import LEAST_LANDINGS, envelope, fitting, whole_landing
from flightsift.detectors.nadca.baseline import AxisModel, LandingBaseline, Size
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.frame import MAPPED_WIDTH_M
from flightsift.detectors.nadca.landing import LEAD_IN_S, Landing
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.detectors.nadca.terrain import Terrain, learn_terrain
from flightsift.recording import Array
from flightsift.segmentation.window import WINDOW_S

SIZES = {
    "default": dict.fromkeys(Axis, Size(1, 32)),
    "paper": {Axis.ALONG: Size(3, 440), Axis.ACROSS: Size(3, 300), Axis.HEIGHT: Size(3, 300)},
    "kinematic": dict.fromkeys(Axis, Size(0, 0)),
}
STEPS = 600
_HELD_OUT_SHARE = 1 / 3
_SECONDS = WINDOW_S + LEAD_IN_S
_LEAST_SHARE_WITH_SENSOR = 0.2


class TooFewLandingsError(ValueError):
    pass


@dataclass(frozen=True)
class LandingTraining:
    """A baseline, and the part that each landing played, by its position in the input."""

    baseline: LandingBaseline
    training: list[int]
    held_out: list[int]
    faulty: list[int]


def train(
    landings: Sequence[Landing],
    flights: Sequence[Hashable],
    seed: int = 0,
    size: str = "default",
    steps: int = STEPS,
    progress: Callable[[float], None] = lambda _: None,
) -> LandingTraining:
    """`flights` says which landings share a flight: those are never on both sides of the split.

    Landings in which the stand-in finds a fault are left out, since nobody may have looked yet.
    """
    faulty = []
    for index, landing in enumerate(landings):
        if Checker().check(landing).faults():
            faulty.append(index)
        progress(0.3 * (index + 1) / len(landings))
    clean = [index for index in range(len(landings)) if index not in faulty]
    training, held_out = _split(clean, flights, seed)
    if len(clean) < 0.8 * LEAST_LANDINGS or not training or not held_out:
        raise TooFewLandingsError(
            f"training needs about {LEAST_LANDINGS} clean landings from several flights, "
            f"and there are {len(clean)}"
        )
    terrain = _terrain([landings[index] for index in training])
    series = {index: _series(landings[index], LandingBaseline(terrain=terrain)) for index in clean}
    axes = {}
    for number, axis in enumerate(Axis):
        sensors = _usual_sensors([landings[index] for index in training], axis)
        if len(sensors) < 2:
            continue
        model = AxisModel(sensors, {}, SIZES[size][axis], {})
        if model.size.layers:

            def report(share: float, done: int = number) -> None:
                progress(0.3 + 0.7 * (done + share) / len(Axis))

            differences, _ = _stack([series[index][axis] for index in training], sensors)
            weights = fitting.fit(sensors, differences, model.size, steps, seed, report)
            model = replace(model, weights=weights)
        differences, allowances = _stack([series[index][axis] for index in held_out], sensors)
        predictions = fitting.predict_all(model, differences)
        measured = envelope.measure(sensors, envelope.HeldOut(differences, allowances, predictions))
        axes[axis] = replace(model, envelopes=measured)
    return LandingTraining(LandingBaseline(axes, terrain), training, held_out, faulty)


def _split(clean: list[int], flights: Sequence[Hashable], seed: int) -> tuple[list[int], list[int]]:
    groups = defaultdict(list)
    for index in clean:
        groups[flights[index]].append(index)
    by_flight = list(groups.values())
    held_out: list[int] = []
    for position in np.random.default_rng(seed).permutation(len(by_flight)):
        fits = len(held_out) + len(by_flight[position]) <= len(clean) / 2
        if fits and len(held_out) < _HELD_OUT_SHARE * len(clean):
            held_out += by_flight[position]
    return [index for index in clean if index not in held_out], sorted(held_out)


def _usual_sensors(landings: Sequence[Landing], axis: Axis) -> list[str]:
    def share(name: str) -> float:
        return float(np.mean([name in landing.setup.sensors(axis) for landing in landings]))

    return [name for name in SENSORS if share(name) >= _LEAST_SHARE_WITH_SENSOR]


# By sensor: its values and its allowances, second by second.
_Series = dict[str, tuple[Array, Array]]


def _series(landing: Landing, baseline: LandingBaseline) -> dict[Axis, _Series]:
    return {
        axis: {
            name: (measured.values[:, column], measured.allowances[:, column])
            for column, name in enumerate(landing.setup.sensors(axis))
        }
        for axis, (measured, _) in whole_landing.follow(landing, baseline, monitored=False).items()
    }


def _stack(landings: Sequence[_Series], sensors: Sequence[str]) -> tuple[Array, Array]:
    """Differences and allowances shaped [landing, second, sensor], all ending at touchdown."""
    differences = np.full((len(landings), _SECONDS, len(sensors)), np.nan)
    allowances = np.zeros_like(differences)
    for row, series in enumerate(landings):
        for column, name in enumerate(sensors):
            if name in series:
                values, free = (array[-_SECONDS:] for array in series[name])
                differences[row, -len(values) :, column] = np.diff(values, prepend=np.nan)
                allowances[row, -len(values) :, column] = free
    return differences, allowances


def _terrain(landings: Sequence[Landing]) -> dict[str, Terrain]:
    profiles = defaultdict(list)
    for landing in landings:
        setup = landing.setup
        first = next(iter(setup.sensors(Axis.HEIGHT)), "")
        if (
            setup.runway_key
            and first.startswith("altitude")
            and {"position", "radio_height"} <= setup.sources.keys()
        ):
            readings = landing.readings
            lined_up = np.abs(readings["position/across"]) < MAPPED_WIDTH_M
            ground = np.where(lined_up, readings[first] - readings["radio_height"], np.nan)
            profiles[setup.runway_key].append((readings["position/along"], ground))
    return {key: found for key, rows in profiles.items() if (found := learn_terrain(rows))}
