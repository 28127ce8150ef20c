"""A training curve that is short enough to store and to draw."""

from collections.abc import Sequence

import numpy as np

_POINTS = 40


def training_curve(runs: Sequence[Sequence[float]]) -> list[tuple[int, float]]:
    """From each network's loss at every step: some steps, each with the mean loss leading to it."""
    if not (runs := [run for run in runs if len(run)]):
        return []
    parts = np.array_split(np.mean(runs, axis=0), min(_POINTS, len(runs[0])))
    steps = np.cumsum([len(part) for part in parts]).tolist()
    return [(step, round(float(part.mean()), 5)) for step, part in zip(steps, parts, strict=True)]
