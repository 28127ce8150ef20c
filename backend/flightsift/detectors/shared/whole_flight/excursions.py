"""Join the steps whose error is over a threshold into excursions, and find their edges."""

from dataclasses import dataclass

import numpy as np

from flightsift.detectors.shared.whole_flight.limits import Limits
from flightsift.recording import Array
from flightsift.recording.cleaning import runs

# Crossings this few steps apart are one excursion.
_JOIN_STEPS = 300

Stretch = tuple[int, int]


@dataclass(frozen=True)
class Excursion:
    """A time in which one column's error was over its threshold.

    `stretches` are ranges of steps, with exclusive ends. `ratio` is the worst error as a multiple
    of the threshold.
    """

    column: int
    stretches: list[Stretch]
    ratio: float

    @property
    def start(self) -> int:
        return self.stretches[0][0]

    @property
    def end(self) -> int:
        return self.stretches[-1][1]

    @property
    def steps(self) -> np.ndarray:
        return np.concatenate([np.arange(*stretch) for stretch in self.stretches])

    def overlaps(self, other: "Excursion") -> bool:
        """Whether this excursion and another share any time."""
        return self.start < other.end and other.start < self.end

    def continues(self, other: "Excursion") -> bool:
        """Whether another excursion is of the same column, and close enough in time to join."""
        gap = max(self.start - other.end, other.start - self.end)
        return self.column == other.column and gap <= _JOIN_STEPS

    def joined(self, other: "Excursion") -> "Excursion":
        """Return one excursion with the stretches of both, and the higher ratio."""
        stretches = _merged(self.stretches + other.stretches)
        return Excursion(self.column, stretches, max(self.ratio, other.ratio))


def overlapping(excursions: list[Excursion]) -> list[list[Excursion]]:
    """Group excursions that overlap in time.

    Each joins the first group whose leader it overlaps, unless it is far longer than that leader.
    """
    groups: list[list[Excursion]] = []
    for excursion in excursions:
        hosts = (g for g in groups if excursion.overlaps(g[0]) and not _dwarfs(excursion, g[0]))
        if host := next(hosts, None):
            host.append(excursion)
        else:
            groups.append([excursion])
    return groups


def _dwarfs(one: Excursion, other: Excursion) -> bool:
    return one.end - one.start > max(4 * (other.end - other.start), _JOIN_STEPS)


def find_excursions(errors: Array, ratios: Array, limits: Limits) -> list[Excursion]:
    """Return every column's excursions, the farthest over its threshold first."""
    excursions = []
    for column in np.flatnonzero((ratios > 1).any(axis=0)):
        series, threshold = errors[:, column], limits.thresholds[:, column].max()
        stretches = [_edges(series, run, threshold) for run in runs(ratios[:, column] > 1)]
        for group in _grouped(_merged(stretches), _JOIN_STEPS):
            ratio = float(np.nanmax(ratios[group[0][0] : group[-1][1], column]))
            excursions.append(Excursion(int(column), group, ratio))
    return sorted(excursions, key=lambda excursion: -excursion.ratio)


def _edges(errors: Array, run: Stretch, threshold: float) -> Stretch:
    """Return the stretch in which the error itself was high, around a run of threshold crossings.

    A running median crosses its threshold early or late. The stretch returned passes through the
    run's middle. Over it, the error most exceeds half of its typical size in the run.
    """
    sizes, middling = np.abs(errors), np.nanmedian(errors[slice(*run)])
    if abs(middling) > 0.75 * np.nanmedian(sizes[slice(*run)]):
        sizes = np.maximum(errors * np.sign(middling), 0)
    level = min(float(np.nanmedian(sizes[slice(*run)])) / 2, threshold)
    gain = np.nan_to_num(np.minimum(sizes - level, level))
    total = np.concatenate([[0], np.cumsum(gain)])
    middle = (run[0] + run[1]) // 2
    return middle - int(total[middle::-1].argmin()), middle + 1 + int(total[middle + 1 :].argmax())


def _merged(stretches: list[Stretch]) -> list[Stretch]:
    """Return the stretches in order, with those that touch or overlap made one."""
    return [(group[0][0], max(end for _, end in group)) for group in _grouped(stretches, 0)]


def _grouped(stretches: list[Stretch], gap: int) -> list[list[Stretch]]:
    """Return the stretches in order, grouped while they are at most `gap` steps apart."""
    groups: list[list[Stretch]] = []
    for stretch in sorted(stretches):
        if groups and stretch[0] - max(end for _, end in groups[-1]) <= gap:
            groups[-1].append(stretch)
        else:
            groups.append([stretch])
    return groups
