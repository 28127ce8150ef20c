"""Time distances, the whole k sweep and the fences against torch and scikit-learn.

    python -m benchmarks.lof_speed

The input is simulated: 200 flights of 132 x 2,880 random values, the paper's size. Every
contender may use all cores. Exits with status 1 if a target is missed.
"""

import platform
import sys
import time
from collections.abc import Callable

import numpy as np
import torch
from sklearn.neighbors import LocalOutlierFactor

from flightsift.cores import available_cores
from flightsift.detectors.lof_tukey.distances import manhattan
from flightsift.detectors.lof_tukey.lof import sweep

FLIGHTS, PARAMETERS, STEPS = 200, 132, 2880
TARGETS = {"torch.pdist(p=1), distances only": 5, "scikit-learn, one fit": 40}


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def main() -> int:
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((FLIGHTS, PARAMETERS * STEPS), dtype=np.float32)
    matrix *= rng.uniform(0.8, 1.3, (FLIGHTS, 1)).astype(np.float32)
    torch.set_num_threads(available_cores())
    result = sweep(manhattan(matrix))  # also compiles, which is not timed
    reference = LocalOutlierFactor(result.k, metric="manhattan", n_jobs=-1)

    # In turns, so that both meet the same changes in the machine's load.
    rivals = (lambda: sweep(manhattan(matrix)), lambda: torch.pdist(torch.from_numpy(matrix), p=1))
    ours, pdist = np.min([[best_time(work, 1) for work in rivals] for _ in range(15)], axis=0)
    peers = [pdist, best_time(lambda: reference.fit(matrix), 2)]
    error = np.abs(result.scores + reference.negative_outlier_factor_).max()

    print(f"{platform.machine()}, {available_cores()} cores, simulated {matrix.shape} matrix")
    print(f"Flightsift, distances + {len(result.ks)} values of k + fences: {ours:.3f} s")
    met = bool(error < 1e-4)
    for (name, target), seconds in zip(TARGETS.items(), peers, strict=True):
        print(f"{name}: {seconds:.3f} s, {seconds / ours:.1f} times as long (target {target})")
        met &= seconds / ours >= target
    print(f"largest difference from scikit-learn's scores: {error:.1e}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
