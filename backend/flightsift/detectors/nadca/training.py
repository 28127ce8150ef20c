"""Learn a fleet's baseline: terrain and networks from some landings, envelopes from the rest."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.contract import CannotTrainError, Progress
from flightsift.detectors.nadca import LEAST_LANDINGS, envelope, fitting
from flightsift.detectors.nadca.baseline import AxisModel, LandingBaseline, Size
from flightsift.detectors.nadca.check import AxisTraces
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.frame import MAPPED_WIDTH_M
from flightsift.detectors.nadca.landing import LEAD_IN_S, Landing
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.detectors.nadca.terrain import Terrain, learn_terrain
from flightsift.recording import Array
from flightsift.segmentation.window import WINDOW_S

SIZES = {
    "default": dict.fromkeys(Axis, Size(1, 32)),
    "paper": dict.fromkeys(Axis, Size(3, 300, 14, 70)) | {Axis.ALONG: Size(3, 440, 49, 32)},
    "kinematic": dict.fromkeys(Axis, Size(0, 0)),
}
_HELD_OUT_SHARE = 1 / 3
_SECONDS = WINDOW_S + LEAD_IN_S
_LEAST_SHARE_WITH_SENSOR = 0.2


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
    steps: int | None = None,
    progress: Progress = lambda _: None,
) -> LandingTraining:
    """Learn a baseline from a fleet's landings, or raise CannotTrainError.

    `flights` names each landing's flight, so that no flight is both learned and held out. A landing
    in which the stand-in finds a fault is left out. `steps` is a number of batches for each network
    to take in place of its full schedule.
    """
    faulty = []
    for index, landing in enumerate(landings):
        if Checker().check(landing).faults():
            faulty.append(index)
        progress(0.3 * (index + 1) / len(landings))
    clean = [index for index in range(len(landings)) if index not in faulty]
    training, held_out = _split(clean, flights, seed)
    if len(clean) < 0.8 * LEAST_LANDINGS or not training or not held_out:
        raise CannotTrainError(
            f"training needs about {LEAST_LANDINGS} clean landings from several flights, "
            f"and there are {len(clean)}"
        )
    terrain = _terrain([landings[index] for index in training])
    frame, axes = Checker(LandingBaseline(terrain=terrain)), {}
    checks = {index: frame.check(landings[index], monitored=False) for index in clean}
    for number, axis in enumerate(Axis):
        learned, spare = ([checks[i].axes[axis] for i in part] for part in (training, held_out))
        shares = {name: np.mean([name in each.sensors for each in learned]) for name in SENSORS}
        sensors = [name for name in SENSORS if shares[name] >= _LEAST_SHARE_WITH_SENSOR]
        if len(sensors) < 2:
            continue

        def report(share: float, done: int = number) -> None:
            progress(0.3 + 0.7 * (done + share) / len(Axis))

        axes[axis] = model = AxisModel(sensors, {}, SIZES[size][axis], {})
        if model.size.layers:
            model.weights.update(
                fitting.fit(model, _stack(learned, sensors)[0], steps, seed, report)
            )
        differences, allowances = _stack(spare, sensors)
        predictions = fitting.predict_all(model, differences)
        model.envelopes.update(envelope.measure(sensors, differences, allowances, predictions))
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


def _stack(landings: Sequence[AxisTraces], sensors: Sequence[str]) -> tuple[Array, Array]:
    """Return differences and allowances as [landing, second, sensor], aligned at touchdown."""
    differences = np.full((len(landings), _SECONDS, len(sensors)), np.nan)
    allowances = np.zeros_like(differences)
    for row, traces in enumerate(landings):
        for own, name in enumerate(traces.sensors):
            if name in sensors:
                values = traces.recorded[-_SECONDS:, own]
                at = row, slice(-len(values), None), sensors.index(name)
                differences[at] = np.diff(values, prepend=np.nan)
                allowances[at] = np.asarray(traces.allowances)[-_SECONDS:, own]
    return differences, allowances


def _terrain(landings: Sequence[Landing]) -> dict[str, Terrain]:
    profiles = defaultdict(list)
    for landing in landings:
        setup = landing.setup
        first = next(iter(setup.sensors(Axis.HEIGHT)), "")
        has_sensors = {"position", "radio_height"} <= setup.sources.keys()
        if setup.runway_key and first.startswith("altitude") and has_sensors:
            readings = landing.readings
            lined_up = np.abs(readings["position/across"]) < MAPPED_WIDTH_M
            ground = np.where(lined_up, readings[first] - readings["radio_height"], np.nan)
            profiles[setup.runway_key].append((readings["position/along"], ground))
    return {key: found for key, rows in profiles.items() if (found := learn_terrain(rows))}
