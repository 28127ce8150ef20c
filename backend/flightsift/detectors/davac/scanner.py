"""Scan a flight with a baseline, and diagnose any stretch of it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flightsift.detectors.davac import NAME, sentence
from flightsift.detectors.davac.forecaster import Forecaster
from flightsift.detectors.davac.network import AHEAD, PAST
from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.blanks import find_blanks
from flightsift.detectors.shared.whole_flight.excursions import find_excursions, overlapping
from flightsift.detectors.shared.whole_flight.folds import with_frozen_replaced
from flightsift.detectors.shared.whole_flight.limits import ErrorView, sustained, weighed_errors
from flightsift.detectors.shared.whole_flight.scan import Alarm, Change, Scan
from flightsift.detectors.shared.whole_flight.scanner import Scanner
from flightsift.detectors.shared.whole_flight.signals import Signals, context, frozen
from flightsift.recording import Array

_MOST_WINDOWS = 400
_LEAST_WINDOWS = 10
_MOST_CHANGES = 6
_LEAST_CHANGE = 0.1


def flight_scores(errors: Array, usual_errors: Array) -> Array:
    """Return the 95th percentile of each parameter's lasting error, in units of its usual one.

    The flight's offsets are not taken off, so that slow decay shows.
    """
    residuals = sustained(errors / usual_errors, [ErrorView(301, "error")])[0]
    return np.percentile(np.nan_to_num(residuals[np.isfinite(errors).any(axis=1)]), 95, axis=0)


class DavacScanner(Scanner):
    """Finds where forecasts fail, and says which relationships changed there."""

    def restore(self, weights: list[Weights]) -> Forecaster:
        return Forecaster(weights, self.design["form"])

    def scan(self, signals: Signals, fold: int | None = None) -> Scan:
        model = self.model(fold)
        values, raw_errors, notes = self._errors(signals, model)
        offsets, ratios = self.limits.judge(raw_errors)
        errors = raw_errors - offsets
        alarms = []
        for excursions in overlapping(find_excursions(errors, ratios, self.limits)):
            lead = excursions[0]
            changes = self._changes(model, values, errors, offsets, lead.steps)
            told = sentence.change_about(self.layout, lead, changes)
            keys = [told.effect, told.cause] if told else [self.layout.keys[lead.column]]
            keys += [key for change in changes for key in (change.effect, change.cause)]
            start_s = float(signals.times[min(each.start for each in excursions)])
            end_s = float(signals.times[max(each.end for each in excursions) - 1])
            summary = sentence.summarise(self.layout, lead, changes, errors)
            keys = list(dict.fromkeys(keys))
            alarms.append(Alarm(start_s, end_s, lead.ratio, summary, keys, changes=changes))
        scores = flight_scores(raw_errors, self.design["usual_errors"]) / self.design["usual_score"]
        return Scan(
            NAME,
            self.layout.columns,
            signals.times,
            np.fmax.reduce(ratios, axis=1),
            float(scores.max()),
            sorted(alarms, key=lambda alarm: -alarm.ratio),
            notes=notes,
            leading=self.layout.columns[scores.argmax()].label(self.layout.keys),
        )

    def diagnose(
        self, signals: Signals, start_s: float, end_s: float, fold: int | None = None
    ) -> Alarm:
        """Return an alarm with the relationships that changed most in a stretch, flagged or not.

        Raises NotScorableError.
        """
        model = self.model(fold)
        values, errors, _ = self._errors(signals, model)
        offsets, ratios = self.limits.judge(errors)
        steps = np.flatnonzero((signals.times >= start_s) & (signals.times <= end_s))
        if np.isfinite(errors[steps]).any(axis=1).sum() < _LEAST_WINDOWS:
            least = _LEAST_WINDOWS / self.layout.rate_hz
            raise NotScorableError(f"the stretch holds less than {least:g} s of flying")
        changes = self._changes(model, values, errors - offsets, offsets, steps)
        ratio = float(np.nanmax(ratios[steps]))
        keys = list(dict.fromkeys(key for c in changes for key in (c.effect, c.cause)))
        summary = changes[0].sentence if changes else "No relationship changed."
        return Alarm(start_s, end_s, ratio, summary, keys, changes=changes)

    def _errors(self, signals: Signals, model: Forecaster) -> tuple[Array, Array, list[str]]:
        """Return the scaled values, their errors, and notes on the parameters left out."""
        layout, (recorded, widening) = self.layout, self.read(signals, model)
        values = with_frozen_replaced(model.regression.completed(recorded), model)
        still = frozen(recorded)
        errors = weighed_errors(values, model.expected(values)) / widening
        errors[still | context(layout.columns) | np.isnan(recorded)] = np.nan
        if np.isfinite(errors).any(axis=1).sum() < signals.flying.sum() / 4:
            raise NotScorableError("the flight has too many gaps")
        labels = [layout.columns[i].label(layout.keys) for i in np.flatnonzero(still)]
        notes = [f"{label} never moves on this flight, and is left out." for label in labels]
        return values, errors, notes + [b.sentence for b in find_blanks(layout, signals, recorded)]

    def _changes(
        self, model: Forecaster, values: Array, errors: Array, offsets: Array, steps: np.ndarray
    ) -> list[Change]:
        """Return the edges that moved most during these steps, each pair of parameters once."""
        starts = steps[(steps >= PAST) & (steps + AHEAD <= len(values))] - PAST
        windows = sliding_window_view(values, PAST + AHEAD, axis=0)[starts]
        windows = windows[np.isfinite(windows).all(axis=(1, 2))]
        if not len(windows):
            return []
        windows = windows[:: len(windows) // _MOST_WINDOWS + 1].copy()
        windows[..., PAST:] -= offsets[:, None]
        moved = model.changed_edges(windows, self.design["usual_errors"])
        moved[:, ~np.isfinite(errors).any(axis=0)] = 0
        moved[moved < moved.T] = 0
        np.fill_diagonal(moved, 0)  # an edge from a parameter to itself relates no two of them
        order = np.argsort(-moved, axis=None)[:_MOST_CHANGES]
        return [
            Change(
                self.layout.keys[cause],
                self.layout.keys[effect],
                float(moved[cause, effect] / moved.max()),
                f"{sentence.describe(self.layout, cause, effect, errors[steps])}.",
            )
            for cause, effect in zip(*np.unravel_index(order, moved.shape), strict=True)
            if moved[cause, effect] > _LEAST_CHANGE * moved.max()
        ]
