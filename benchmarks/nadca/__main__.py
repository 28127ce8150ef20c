"""Plant sensor faults in landings that no model has seen, and compare four detectors.

    python -m benchmarks.nadca [--data ../shared/data] [--tuning] [--real-only] [--curve FILE.png]
                               [--paper]

The detector's constants were chosen on what --tuning runs: other simulated seeds, and the Piper
and Cessna exports. The report uses the Cessna logs, three-fold by flight, and the DASHlink
flights, which are too few to train on and so get the stand-in. --paper adds the paper's form to
the real landings, which takes many hours more.
"""

import argparse
import multiprocessing
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import torch

from benchmarks.nadca import landings, trials
from benchmarks.nadca.landings import Case
from benchmarks.nadca.trials import Detector, Outcome, Sizes
from benchmarks.nadca.vote import MedianVote
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.training import train
from flightsift.simulation.sensor_faults import FaultKind

SIMULATED_SIZES: Sizes = {
    ("position", "along"): 50,
    ("position", "across"): 50,
    ("position_inertial", "along"): 50,
    ("position_inertial", "across"): 50,
    ("localizer", "across"): 100,
    ("altitude_msl", "height"): 50,
    ("altitude_inertial", "height"): 50,
    ("radio_height", "height"): 100,
    ("glide_slope", "height"): 150,
}
REAL_SIZES: Sizes = {
    ("position", "along"): 200,
    ("position", "across"): 200,
    ("localizer", "across"): 200,
    ("altitude_msl", "height"): 100,
    ("altitude_baro", "height"): 150,
    ("radio_height", "height"): 300,
    ("glide_slope", "height"): 300,
}
# 20 kt and 900 ft/min, a second.
SPEED_SIZES: Sizes = {("dead_reckoning", "along"): 10.3, ("vertical_speed", "height"): 15}
SCALES = (1 / 8, 1 / 4, 1 / 2, 1, 2)
LSTM, KINEMATIC, STAND_IN, VOTE = "LSTM", "Kinematic", "Stand-in", "Median vote"
PAPER = "Paper's form"
_work: list[Callable[[], Outcome]] = []


@dataclass
class Fold:
    detectors: dict[str, Detector]
    test: list[Case]


@dataclass
class Group:
    name: str
    sizes: Sizes
    faults: int
    folds: list[Fold] = field(default_factory=list)

    def add(self, training: list[Case], test: list[Case], paper: bool = False) -> None:
        """Train every method on some landings, and add them as a fold with its test landings."""
        inputs = [case.landing for case in training], [case.flight for case in training]
        started = time.perf_counter()
        learned = train(*inputs)
        seconds = time.perf_counter() - started
        print(f"{self.name}: trained on {len(training)} landings in {seconds:.0f} s")
        vote = MedianVote(learned.baseline, [inputs[0][i] for i in learned.held_out])
        kinematic = Checker(train(*inputs, size="kinematic").baseline)
        named: dict[str, Detector] = {LSTM: Checker(learned.baseline), KINEMATIC: kinematic}
        if paper:
            named[PAPER] = Checker(train(*inputs, size="paper").baseline)
        self.folds.append(Fold(named | {STAND_IN: Checker(), VOTE: vote}, test))

    def outcomes(
        self, method: str, sizes: Sizes, scale: float = 1, share: float = 1
    ) -> list[Outcome]:
        """Plant a `share` of the group's faults at `scale` times their sizes, and score a
        method."""
        work = []
        for number, fold in enumerate(self.folds):
            count = round(share * self.faults / len(self.folds))
            drawn = trials.draw(fold.test, sizes, count, number, scale)
            work += [partial(trials.score, fold.detectors[method], trial) for trial in drawn]
        return in_parallel(work)


def _do(index: int) -> Outcome:
    return _work[index]()


def in_parallel(work: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
    """Run the work in forked processes, which inherit it, so that no recording is sent."""
    _work[:] = work
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(_do, range(len(work)), chunksize=2)


def row(label: str, outcomes: list[Outcome]) -> str:
    """Return a line of the report with the mean scores of these outcomes."""
    drifts = [o.f_score for o in outcomes if o.fault.kind is FaultKind.DRIFT]
    return (
        f"  {label:34}{len(outcomes):4} faults  F {np.mean([o.f_score for o in outcomes]):.3f}  "
        f"drift {np.mean(drifts) if drifts else np.nan:.3f}  "
        f"named {np.mean([o.named for o in outcomes]):4.0%}  "
        f"removed {np.mean([o.removed for o in outcomes]):4.0%}"
    )


def untouched(group: Group, method: str) -> str:
    """Return a line on how much a method marks in untouched landings, and on its speed."""
    started = time.perf_counter()
    checks = [f.detectors[method].check(case.landing) for f in group.folds for case in f.test]
    speed = sum(np.ptp(check.times) for check in checks) / (time.perf_counter() - started)
    share = sum(trials.marked(c).sum() for c in checks) / sum(c.shown.sum() for c in checks)
    flagged = sum(bool(check.findings()) for check in checks)
    return (
        f"  untouched {share:.2%} of the time, {flagged} of {len(checks)}; {speed:,.0f} x real time"
    )


def real_group(name: str, data: Path, pattern: str, paper: bool) -> Group:
    """Return the real landings that match a pattern, with methods trained in three folds."""
    group = Group(name, REAL_SIZES, 210)
    for training, test in landings.folds(landings.real(data, pattern), 3):
        group.add(training, test, paper)
    return group


def report(group: Group) -> dict[str, list[Outcome]]:
    """Print a group's table, and return each method's outcomes: the product's own first."""
    print(f"\n{group.name}")
    methods = list(group.folds[0].detectors)
    results = {method: group.outcomes(method, group.sizes) for method in methods}
    for method, outcomes in results.items():
        print(row(method, outcomes) + untouched(group, method))
    parts = defaultdict(list)
    for outcome in results[methods[0]]:
        parts[f"- {outcome.fault.sensor} {outcome.fault.axis}"].append(outcome)
    for label in sorted(parts):
        print(row(label, parts[label]))
    report_harder(group)
    return results


def report_harder(group: Group) -> None:
    """Print each method's scores on faults in speeds, and on faults a quarter of the size."""
    trained = [m for m in (LSTM, PAPER, KINEMATIC, VOTE) if m in group.folds[0].detectors]
    for method in trained or [STAND_IN]:
        print(row(f"{method}, speed sensors", group.outcomes(method, SPEED_SIZES, share=0.3)))
        small = group.outcomes(method, group.sizes, 1 / 4, share=0.4)
        print(row(f"{method}, a quarter of the size", small), flush=True)


def curves(group: Group) -> dict[str, list[float]]:
    """Return each method's mean F-score at each of SCALES times the stated sizes."""
    found = {}
    for method in [m for m in (LSTM, KINEMATIC) if m in group.folds[0].detectors] or [STAND_IN]:
        runs = [group.outcomes(method, group.sizes, scale, share=0.4) for scale in SCALES]
        found[method] = [round(float(np.mean([o.f_score for o in run])), 2) for run in runs]
        print(f"{group.name}, {method}, F by size: {found[method]}", flush=True)
    return found


def draw_curves(by_group: dict[str, dict[str, list[float]]], file: Path) -> None:
    """Save a chart of F-score against the size of the faults."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for number, (name, by_method) in enumerate(by_group.items()):
        for (method, means), line in zip(by_method.items(), ("-", ":"), strict=False):
            style = "osD"[number] + line
            axes.plot(SCALES, means, style, color=f"C{number}", label=f"{name}, {method}")
    axes.set(
        xscale="log",
        xlabel="Fault size, as a multiple of the stated one",
        ylabel="Mean F-score",
        ylim=(0, 1.02),
    )
    axes.set_xticks(SCALES, ["1/8", "1/4", "1/2", "1", "2"])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(file, dpi=110)


def main() -> None:
    """Run the benchmark, and print its report."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--real-only", action="store_true")
    parser.add_argument("--paper", action="store_true")
    parser.add_argument("--curve", type=Path)
    options = parser.parse_args()
    torch.set_num_threads(1)

    seed = 100 if options.tuning else 200
    groups = []
    if not options.real_only:
        groups.append(Group("Simulated jets", SIMULATED_SIZES, 200))
        groups[0].add(landings.simulated(150, seed), landings.simulated(60, seed + 1))
    patterns = {"Real Cessna logs": "c172-g1000/*/*"}
    if options.tuning:
        patterns = {"Real Cessna exports": "c172-ngafid/*", "Real Piper exports": "pa28-ngafid/*"}
    for name, pattern in patterns.items():
        groups.append(real_group(name, options.data, pattern, options.paper))
    if not options.tuning:
        jets = Fold({STAND_IN: Checker()}, landings.real(options.data, "dashlink/*.mat"))
        groups.append(Group("Real DASHlink jets", REAL_SIZES, 80, [jets]))

    results = [next(iter(report(group).values())) for group in groups]
    print("\n" + row("All real landings", [outcome for run in results[-2:] for outcome in run]))
    if options.curve:
        draw_curves({group.name: curves(group) for group in groups}, options.curve)


if __name__ == "__main__":
    main()
