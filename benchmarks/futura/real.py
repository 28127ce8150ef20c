"""Real flights, each watched with a baseline of the others."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from flightsift.detectors.futura import FALSE_ALARMS_PER_HOUR, WINDOW_S, Design, alarms, training
from flightsift.detectors.futura.encounters import LOAD, Encounter
from flightsift.detectors.futura.report import Report
from flightsift.detectors.futura.watcher import Watcher
from flightsift.flying.en_route import Stretch, en_route, within
from flightsift.formats import read_recording
from flightsift.recording import Array, Recording
from flightsift.segmentation import find_flights

REPORTED = ["dashlink/*.mat", "c172-g1000/*/*"]
FORMS = {
    "published": Design(scorer="forest", most_inputs=4),
    "adapted": Design(scorer="forest", most_inputs=None),
    "plain": Design(scorer="speed", most_inputs=None),
}
_FOLDS = 4
_NOTICE_S = 30
_EQUAL_RATE = 2.0
Flown = tuple[Recording, list[Stretch]]


def flights(data: Path, pattern: str) -> list[Flown]:
    recordings = (read_recording(path.read_bytes()) for path in sorted(data.glob(pattern)))
    return [(r, en_route(flight.phases)) for r in recordings for flight in find_flights(r)]


def _from_calm(report: Report) -> list[Encounter]:
    """Return the encounters that follow calm air, and so could have been foretold."""
    return [
        each
        for each in report.encounters
        for timely in [alarms.Alarm(each.start_s - _NOTICE_S, each.start_s, 1, [])]
        if alarms.lead_s(each, [timely], report.encounters)
    ]


def _auc(reports: list[Report], scores: list[Array]) -> float:
    """Return the AUC of the scores 30 s before an encounter against those of calm seconds."""
    before, calm = [], []
    for r, values in zip(reports, scores, strict=True):
        values = np.where(np.isfinite(r.risk), values, np.nan)
        before += [np.interp(e.start_s - _NOTICE_S, r.times, values) for e in _from_calm(r)]
        calm += values[~within(r.times, alarms.rough(r.encounters))].tolist()
    truth, every = np.repeat([1, 0], [len(before), len(calm)]), np.array(before + calm)
    known = np.isfinite(every)
    return roc_auc_score(truth[known], every[known]) if truth[known].any() else np.nan


def _load_variance(recording: Recording, times: Array) -> Array:
    load = recording.get(LOAD)
    assert load
    return pd.Series(load.latest(times)).rolling(WINDOW_S, min_periods=10).var().to_numpy()


def _at_threshold(report: Report, threshold: float) -> Report:
    over = report.times[report.risk > threshold]
    runs = np.split(over, np.flatnonzero(np.diff(over) > alarms.STANDS_S) + 1) if len(over) else []
    return replace(report, alarms=[alarms.Alarm(run[0], run[-1], 1, []) for run in runs])


def _at_equal_rate(reports: list[Report]) -> list[Report]:
    """Return the reports at the lowest threshold that keeps to the allowed false-alarm rate."""
    risks = np.concatenate([each.risk for each in reports])
    allowed = _EQUAL_RATE * np.isfinite(risks).sum() / 3600
    for threshold in np.nanquantile(risks, 1 - np.geomspace(1e-5, 0.5, 200)):
        lower = [_at_threshold(each, threshold) for each in reports]
        if sum(len(each.false_alarms) for each in lower) > allowed:
            break
        reports = lower
    return reports


def _warnings(reports: list[Report]) -> str:
    leads = [round(lead) for r in reports for e in r.encounters if (lead := r.lead_s(e))]
    false, hours = (
        sum(len(r.false_alarms) for r in reports),
        sum(r.watched_s for r in reports) / 3600,
    )
    return f"{len(leads)} warned of, {leads} s ahead; {false} false, {false / hours:.2f}/h"


def compare(data: Path, pattern: str, forms: dict[str, Design] = FORMS) -> dict[str, float]:
    """Cross-validate each form of the turbulence warning, and return the AUC of each."""
    flown = [flight for flight in flights(data, pattern) if flight[1]]
    smoothed, aucs = [training.smooth(*flight) for flight in flown], dict[str, float]()
    for name, design in forms.items():
        detectors = [
            Watcher(training.train(others, FALSE_ALARMS_PER_HOUR, design).baseline)
            for fold in range(_FOLDS)
            for others in [[s for number, s in enumerate(smoothed) if number % _FOLDS != fold]]
        ]
        reports = [detectors[n % _FOLDS].watch(*flight) for n, flight in enumerate(flown)]
        if not aucs:
            severities = Counter(str(e.severity) for r in reports for e in r.encounters)
            loads = [_load_variance(f[0], r.times) for f, r in zip(flown, reports, strict=True)]
            hours = sum(r.watched_s for r in reports) / 3600
            print(
                f"{pattern}: {len(flown)} flights, {hours:.1f} h watched;",
                f"encounters {dict(severities)}, {sum(len(_from_calm(r)) for r in reports)} from",
                f"calm air; the load's variance has an AUC of {_auc(reports, loads):.3f}",
            )
        aucs[name] = _auc(reports, [r.risk for r in reports])
        print(f"  {name}: AUC {aucs[name]:.3f}")
        print(f"    asked for {FALSE_ALARMS_PER_HOUR}/h: {_warnings(reports)}")
        print(f"    held to {_EQUAL_RATE}/h: {_warnings(_at_equal_rate(reports))}")
    return aucs
