"""Plant anomalies in a cohort, one trial at a time, and count what each method finds.

    python -m benchmarks.approaches DATA [--tuning]

A trial scores the whole cohort afresh. One in a landing that the method flags anyway is not
counted. With --tuning, only the Cessnas and the kinds that may be tuned on are run.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.approaches.cohorts import Landing, real, simulated
from benchmarks.approaches.methods import METHODS
from flightsift.detectors.lof_views.detector import LofViews
from harness.approach_anomalies import KINDS, SIZES, plant

CLUSTERS = ("fast final", "low oil pressure")


def trials(
    cohort: list[Landing], name: str, each: int, tuning: bool
) -> Iterator[dict[str, object]]:
    method, everyone = METHODS[name](cohort), range(len(cohort))
    before = [flag for flag, _ in method(cohort, everyone)]
    kinds = [(kind, 1) for kind, k in KINDS.items() if cohort[0][1].get(k.needs)]
    kinds = [(kind, 1) for kind, _ in kinds if not (tuning and KINDS[kind].held_out)]
    rng = np.random.default_rng(0)
    for kind, alike in [*kinds, *((kind, 5) for kind in CLUSTERS)]:
        for size in SIZES:
            for _ in range(each if alike == 1 else max(each // 5, 1)):
                places, changed = rng.choice(everyone, alike, replace=False).tolist(), list(cohort)
                for place in places:
                    window, planted = plant(cohort[place][1], kind, size, rng)
                    changed[place] = cohort[place][0], window
                for place, (flag, top) in zip(places, method(changed, places), strict=True):
                    if not before[place]:
                        yield {
                            "method": name,
                            "kind": kind if alike == 1 else f"five alike: {kind}",
                            "size": size,
                            "held_out": KINDS[kind].held_out,
                            "untouched": np.mean(before),
                            "found": bool(flag),
                            "named": bool(planted & set(top[:3])) if flag and top else None,
                        }


def report(
    title: str, cohort: list[Landing], names: list[str], each: int, tuning: bool
) -> pd.DataFrame:
    """Print and return a table of how many planted anomalies each method finds and names."""
    rows = pd.DataFrame([row for name in names for row in trials(cohort, name, each, tuning)])
    rows["named"] = rows["named"].astype(float)
    telling = rows[rows["size"] != "small"]
    table = telling.groupby("method", sort=False)[["untouched", "found", "named"]].mean()
    table["held out"] = telling[telling["held_out"]].groupby("method")["found"].mean()
    table["small"] = rows[rows["size"] == "small"].groupby("method")["found"].mean()
    table["trials"] = telling.groupby("method").size()
    by_kind = rows[rows["method"] == names[0]].pivot_table("found", "kind", "size", sort=False)
    print(f"\n{title}: {len(cohort)} landings", table.round(3).to_string(), sep="\n")
    print(by_kind.round(2).to_string(), flush=True)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--trials", type=int, default=10, help="for each kind and size")
    parser.add_argument("--default-only", action="store_true")
    given = parser.parse_args()
    names = list(METHODS)[: 1 if given.default_only else None]
    if given.tuning:
        report("Cessnas", real(given.data, "c172-*"), names, given.trials, True)
        return
    report("Pipers", real(given.data, "pa28-*"), names, given.trials, False)
    report("Simulated jets", simulated(40, seed=1), names, given.trials, False)
    clean = [window for _, window in simulated(300, seed=2)]
    for size in (20, 60, 300):
        cohorts = (clean[start : start + size] for start in range(0, len(clean), size))
        levels = Counter(score.level.value for each in cohorts for score in LofViews().score(each))
        print(f"Simulated, nothing planted, in cohorts of {size}: {dict(levels)}")


if __name__ == "__main__":
    main()
