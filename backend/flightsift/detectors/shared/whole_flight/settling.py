"""Allow for the first minutes in the air, when temperatures still reflect the ground run."""

from collections.abc import Sequence

import numpy as np

from flightsift.recording import Array

_FADING_STEPS = 250
_EARLY_STEPS, _SETTLED_STEPS = 150, 600
_MOST = 8.0


def fit_settling(errors: Sequence[Array]) -> Array:
    """Return how many times larger each column's error is early in a flight than later.

    `errors` holds each held-out flight's. If most flights are too short to settle, every factor is
    1.
    """
    sizes = []
    for each in errors:
        known = each[np.isfinite(each).any(axis=1)]
        if len(known) >= 2 * _SETTLED_STEPS:
            known = np.ma.masked_invalid(known)
            off = np.abs(known - np.ma.median(known, axis=0))
            sizes.append([off[:_EARLY_STEPS].mean(axis=0), off[_SETTLED_STEPS:].mean(axis=0)])
    if len(sizes) < len(errors) / 2:
        return np.ones(errors[0].shape[1])
    early, later = np.ma.sqrt((np.ma.array(sizes) ** 2).mean(axis=0))
    return np.asarray(np.clip((early / later).filled(1), 1, _MOST))


def settling(values: Array, at_first: Sequence[float] | Array) -> Array:
    """Return how many times the usual error each value may have: `at_first`, fading to 1."""
    flown = np.cumsum(np.isfinite(values).any(axis=1))[:, None]
    fading = np.exp(-np.maximum(flown - _EARLY_STEPS / 2, 0) / _FADING_STEPS)
    return np.asarray(1 + (np.asarray(at_first) - 1) * fading * np.ones_like(values))
