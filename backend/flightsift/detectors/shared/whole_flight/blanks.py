"""Say which parameters were blank in flight, and so not monitored."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.recording import Array
from flightsift.recording.cleaning import runs
from flightsift.recording.wording import format_duration

_LEAST_STEPS = 30
_MOST_NAMED = 4


@dataclass(frozen=True)
class Blank:
    """Parameters that were blank together, for this `share` of the time in the air."""

    keys: list[str]
    start_s: float
    end_s: float
    share: float
    sentence: str


def find_blanks(layout: Layout, signals: Signals, values: Array) -> list[Blank]:
    """Return the sets of parameters that were blank in flight, the longest blank first.

    `values` has the layout's columns. A gap in the whole recording counts against no parameter.
    """
    recorded = np.isfinite(values).any(axis=1)
    times, together = signals.times[recorded], defaultdict(list)
    for column, blank in enumerate(np.isnan(values[recorded]).T):
        stretches = runs(blank)
        if blank.sum() >= len(blank) / 10 or any(b - a >= _LEAST_STEPS for a, b in stretches):
            together[stretches[0][0], stretches[-1][1], int(blank.sum())].append(column)
    blanks = []
    for (start, end, steps), columns in together.items():
        labels = [layout.columns[c].label(layout.keys, inside=c != columns[0]) for c in columns]
        lasting = "the whole flight"
        if steps < len(times):
            lasting = format_duration(steps / layout.rate_hz)
        were = "was" if len(columns) == 1 else "were"
        sentence = f"{_listed(labels)} recorded nothing for {lasting}, and {were} not monitored"
        sentence += "." if steps == len(times) else " then."
        keys = [layout.keys[column] for column in columns]
        span = float(times[start]), float(times[end - 1])
        blanks.append(Blank(keys, *span, steps / len(times), sentence))
    return sorted(blanks, key=lambda blank: -blank.share)


def _listed(labels: list[str]) -> str:
    if len(labels) > _MOST_NAMED + 1:
        labels = [*labels[:_MOST_NAMED], f"{len(labels) - _MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))
