"""Scan a flight with a baseline."""

from pkgutil import resolve_name
from typing import Any

import numpy as np

from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.blanks import find_blanks
from flightsift.detectors.shared.whole_flight.engines import on_unequal_power
from flightsift.detectors.shared.whole_flight.excursions import Excursion, overlapping
from flightsift.detectors.shared.whole_flight.folds import with_frozen_replaced
from flightsift.detectors.shared.whole_flight.layout import LEAST_STEPS_IN_A_FLIGHT
from flightsift.detectors.shared.whole_flight.limits import PROBABLE_FROM, medians
from flightsift.detectors.shared.whole_flight.scan import Alarm, Fault, Scan, Traces
from flightsift.detectors.shared.whole_flight.scanner import Scanner
from flightsift.detectors.shared.whole_flight.signals import Signals, frozen, lacking
from flightsift.detectors.stc import NAME, sentence
from flightsift.detectors.stc.isolation import FaultIsolator, IsolatedFault
from flightsift.detectors.stc.model import Reconstructor
from flightsift.detectors.stc.splits import find_splits
from flightsift.recording import Array
from flightsift.recording.wording import format_duration

_MOST_NAMED = 3
_COMPARABLE = 2.0
# Named, and not imported, since only the plain form runs without torch.
_RECONSTRUCTORS = {
    "plain": "model:Reconstructor",
    "adapted": "network:AdaptedReconstructor",
    "published": "published:PublishedReconstructor",
}


def reconstructor(design: dict[str, Any], weights: list[Weights], rate_hz: float) -> Reconstructor:
    """Return the reconstructor of a baseline's form, with these folds' weights."""
    kind = resolve_name(f"{__package__}.{_RECONSTRUCTORS[design['form']]}")
    return kind(design, weights, rate_hz)


def _without(values: Array, culprits: list[IsolatedFault]) -> Array:
    """Return the values with the expected ones in place of each fault."""
    mended = values.copy()
    for culprit in culprits:
        steps = culprit.excursion.steps[np.isfinite(culprit.expected[culprit.excursion.steps])]
        mended[steps, culprit.excursion.column] = culprit.expected[steps]
    return mended


class StcScanner(Scanner):
    """Finds the parameters that the others contradict, and recovers them."""

    def restore(self, weights: list[Weights]) -> Reconstructor:
        return reconstructor(self.design, weights, self.layout.rate_hz)

    def scan(self, signals: Signals, fold: int | None = None) -> Scan:
        recorded, widening = self.read(signals, model := self.model(fold))
        blanks = find_blanks(self.layout, signals, recorded)
        notes = [blank.sentence for blank in blanks] + self._set_unequal_power_aside(recorded)
        values = with_frozen_replaced(recorded, model)
        isolator = FaultIsolator(model, self.limits, widening)
        apart = find_splits(self.layout, self.design.get("splits", {}), model.regression, values)
        splits = [each for each in apart if each.excursion.column in isolator.monitored]
        mended = _without(values, splits)
        first = isolator.state(mended, model.expected(mended))
        culprits = {id(c.excursion): c for c in (*splits, *isolator.culprits(first))}
        groups = overlapping([culprit.excursion for culprit in culprits.values()])
        cases = [[culprits[id(excursion)] for excursion in group] for group in groups]
        for column in np.intersect1d(np.flatnonzero(frozen(recorded)), isolator.monitored):
            known = np.flatnonzero(np.isfinite(recorded[:, column]))
            excursion = Excursion(int(column), [(int(known[0]), int(known[-1]) + 1)], PROBABLE_FROM)
            ratios = self.limits.ratios(recorded - first.expected)[:, column]
            cases.append([IsolatedFault(excursion, values[:, column], ratios)])
        ratios = np.fmax.reduce([*first.ratios.T[isolator.monitored], *(c.ratios for c in splits)])
        alarms = [self._alarm(signals, recorded, case) for case in cases]
        return Scan(
            NAME,
            self.layout.columns,
            signals.times,
            ratios,
            float(np.fmax.reduce([*ratios, *(alarm.ratio for alarm in alarms)], initial=0)),
            sorted(alarms, key=lambda alarm: -alarm.ratio),
            self._traces(recorded, [culprit for case in cases for culprit in case]),
            notes=notes,
            blanks=blanks,
            offsets=self._offsets(recorded, values, widening, isolator.monitored),
        )

    def _set_unequal_power_aside(self, recorded: Array) -> list[str]:
        """Blank the steps flown on unequal power, and return a note on them."""
        aside = on_unequal_power(self.layout, recorded) & np.isfinite(recorded).any(axis=1)
        if np.isfinite(recorded[~aside]).any(axis=1).sum() < LEAST_STEPS_IN_A_FLIGHT:
            raise NotScorableError("the engines were at unequal power for nearly all the flight")
        recorded[aside] = np.nan
        lasting = format_duration(aside.sum() / self.layout.rate_hz)
        note = f"Nothing was monitored for {lasting}, during and after flight on unequal power."
        return [note] if aside.any() else []

    def _offsets(
        self, recorded: Array, values: Array, widening: Array, columns: list[int]
    ) -> dict[str, float]:
        """Return the median error of each column that moved and had its usual partners.

        The regression of all folds gives them, so that flights of different folds can be compared.
        """
        errors = recorded - self.model(None).regression.expected(values)
        errors[widening >= _COMPARABLE] = np.nan
        sound = ~lacking(errors, np.isfinite(recorded).sum(axis=1) > 0) & ~frozen(recorded)
        sizes = medians(errors) * self.layout.unit_size
        return {self.layout.keys[i]: float(f"{sizes[i]:.4g}") for i in columns if sound[i]}

    def _alarm(self, signals: Signals, recorded: Array, case: list[IsolatedFault]) -> Alarm:
        faults = [self._fault(signals, recorded, culprit) for culprit in case]
        columns = [self.layout.columns[i] for i in dict.fromkeys(c.excursion.column for c in case)]
        summary = faults[0].sentence
        if others := [column.label(self.layout.keys, inside=True) for column in columns[1:]]:
            more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
            summary += f" Also off: {', '.join(others[:_MOST_NAMED])}{more}."
        return Alarm(
            min(fault.stretches[0][0] for fault in faults),
            max(fault.stretches[-1][1] for fault in faults),
            max(culprit.excursion.ratio for culprit in case),
            summary,
            [column.key for column in columns],
            faults=faults,
        )

    def _fault(self, signals: Signals, recorded: Array, culprit: IsolatedFault) -> Fault:
        layout, excursion = self.layout, culprit.excursion
        column = layout.columns[excursion.column]
        [group] = [each for each in self.design["groups"] if each["target"] == excursion.column]
        read, expected = (
            layout.unscaled(values[excursion.steps], excursion.column)
            for values in (recorded[:, excursion.column], culprit.expected)
        )
        label = column.label(layout.keys)
        if frozen(recorded)[excursion.column]:
            words = sentence.never_moved(label, column.unit, float(read[0]))
        else:
            stretches = len(excursion.stretches)
            words = sentence.describe(label, column.unit, read, expected, stretches, layout.rate_hz)
        related = list(zip((layout.keys[i] for i in group["related"]), group["mics"], strict=True))
        read_then = np.isfinite(recorded[excursion.steps]).any(axis=0) & ~frozen(recorded)
        method = "twins" if culprit.twins else self.design["form"]
        sources = [i for i in culprit.twins or self.model(None).columns if read_then[i]]
        keys = [layout.keys[i] for i in sources if i != excursion.column or method == "published"]
        times = [tuple(signals.times[[a, b - 1]].tolist()) for a, b in excursion.stretches]
        return Fault(column.key, times, words, related, method, keys)

    def _traces(self, recorded: Array, culprits: list[IsolatedFault]) -> dict[str, Traces]:
        traces: dict[str, Traces] = {}
        for culprit in culprits:
            column, steps = culprit.excursion.column, culprit.excursion.steps
            read = self.layout.unscaled(recorded[:, column], column)
            expected = self.layout.unscaled(culprit.expected, column)
            first = Traces(read, expected, culprit.ratios.copy())
            found = traces.setdefault(self.layout.keys[column], first)
            found.expected[steps], found.ratios[steps] = expected[steps], culprit.ratios[steps]
        return traces
