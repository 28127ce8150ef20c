"""Find each parameter's closest partners, by the maximal information coefficient (MIC)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.signal import savgol_filter

from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.signals import bridged
from flightsift.detectors.stc.mic import mic
from flightsift.detectors.stc.monitored import monitored_by_default
from flightsift.recording import Array

LEAST_MIC = 0.6
# Unrelated signals that wander slowly reach about this much.
_CHANCE = 0.3
_LEAST_RELATED = 8
_MOST_RELATED = 12
_MOST_OF_A_FAMILY = 3
_MIC_SAMPLES = 800
_SMOOTHING_S = 2.3


@dataclass(frozen=True)
class Group:
    """A column and its closest partners, the closest first.

    A column that is not `monitored` is only an input. It is modelled too, so that a fault in it is
    not blamed on another.
    """

    target: int
    related: list[int]
    mics: list[float]
    monitored: bool


def smoothed(values: Array, rate_hz: float) -> Array:
    """Bridge the gaps, and smooth each column by a Savitzky-Golay filter (equation 14)."""
    window = max(int(_SMOOTHING_S * rate_hz) // 2 * 2 + 1, 5)
    return savgol_filter(bridged(values), window, 3, axis=0, mode="nearest")


def mic_matrix(pieces: Sequence[Array], layout: Layout, seed: int, with_rates: bool) -> Array:
    """Return the MIC of each pair of columns.

    With `with_rates`, a pair also counts as related through either one's rate of change.
    """
    known = np.concatenate([np.isfinite(piece).all(axis=1) for piece in pieces])
    rows = np.random.default_rng(seed).permutation(np.flatnonzero(known))[:_MIC_SAMPLES]
    smooth = [smoothed(piece, layout.rate_hz) for piece in pieces]
    values = np.concatenate(smooth)[rows].T
    rates = np.concatenate([np.gradient(piece, axis=0) for piece in smooth])[rows].T
    matrix = np.eye(len(values))
    for a, b in combinations(range(len(values)), 2):
        pairs = [(values[a], values[b])]
        pairs += [(values[a], rates[b]), (rates[a], values[b])] if with_rates else []
        matrix[a, b] = matrix[b, a] = round(max(mic(x, y) for x, y in pairs), 3)
    return matrix


def groups_by_mic(matrix: Array, layout: Layout, monitored: Collection[str] | None) -> list[Group]:
    """Return a group for every column, the monitored ones first, or raise NotScorableError."""

    def group(target: int, is_monitored: bool) -> Group:
        mics = {
            other: size for other, size in enumerate(matrix[target].tolist()) if other != target
        }
        related = _closest(mics, layout)
        return Group(target, related, [mics[other] for other in related], is_monitored)

    if monitored is None:
        groups = [group(i, True) for i, c in enumerate(layout.columns) if monitored_by_default(c)]
        groups = [g for g in groups if layout.columns[g.target].quantity or g.mics[0] >= _CHANCE]
        cause = f"no two parameters are related: none has a MIC of {_CHANCE}"
    else:
        groups = [group(i, True) for i, key in enumerate(layout.keys) if key in monitored]
        cause = "none of the monitored parameters moves in most of the flights"
    if not groups:
        raise NotScorableError(cause)
    inputs = set(range(len(matrix))) - {g.target for g in groups}
    return groups + [group(other, False) for other in sorted(inputs)]


def _closest(mics: dict[int, float], layout: Layout) -> list[int]:
    """Return the partners that reach the paper's MIC, topped up with the next best.

    Only a few may be of one family, so that a cylinder is not checked by other cylinders alone.
    """
    chosen: dict[int, str] = {}
    for other in sorted(mics, key=lambda column: -mics[column]):
        column = layout.columns[other]
        family = column.quantity.family if column.quantity else column.key
        room = _MOST_RELATED if mics[other] >= LEAST_MIC else _LEAST_RELATED
        if len(chosen) < room and list(chosen.values()).count(family) < _MOST_OF_A_FAMILY:
            chosen[other] = family
    return list(chosen)
