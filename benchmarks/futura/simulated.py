"""The thesis's experiment on simulated cruise: 62 turbulent and 620 calm segments, 5 x 2 folds.

A simulated precursor proves the code, not the forecast.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold

from flightsift.detectors.futura import WINDOW_S, Design, training
from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.encounters import LOAD, find_encounters
from flightsift.detectors.futura.kalman import POINTS_PER_S
from flightsift.detectors.futura.windows import MEMORY_POINTS, no_past, windows
from flightsift.recording import Array
from harness.cruise import cruise, random_patch

_TURBULENT, _CALM = 62, 620
_ONSET_S, _LENGTH_S = 240, 300
_LEADS_S = (10, 20, 30, 40, 50)
_OTHER_DESIGNS = {
    "  selected inputs": Design(most_inputs=4),
    "  curve speed": Design(scorer="speed"),
    "  one-class SVM": Design(scorer="svm"),
    "  arc length": Design(feature="arc_length"),
    "  curvature": Design(feature="curvature"),
    "  Brownian": Design(dictionary="brownian"),
    "  relative": Design(dictionary="brownian", relative=0.7),
    "  cosine": Design(dictionary="cosine"),
    "  Mexican hat": Design(dictionary="mexican_hat"),
    "  self": Design(dictionary="self"),
}


@dataclass(frozen=True)
class Segment:
    """`statistics` are, by lead, each raw parameter's mean, variance and range; the load first."""

    smoothed: training.Smoothed
    statistics: dict[int, Array]
    first_encounter_s: float | None

    def risk(self, baseline: TurbulenceBaseline, lead_s: int) -> float:
        known = self.smoothed.curves[0][: (_ONSET_S - lead_s) * POINTS_PER_S]
        curve = np.concatenate([no_past(len(baseline.inputs)), known])
        curve = curve[-MEMORY_POINTS - POINTS_PER_S :]
        seen = windows(curve, baseline.inputs, baseline.design)
        return float(np.nan_to_num(baseline.risk(seen)[0]))


def _segment(seed: int, turbulent: bool, precursor: bool) -> Segment:
    patch = random_patch(np.random.default_rng([seed, 1]), _ONSET_S, precursor)
    recording = cruise(seed, _LENGTH_S, patch if turbulent else None)
    assert recording.parameters[0].name == LOAD
    statistics = {}
    for lead_s in _LEADS_S:
        end_s = _ONSET_S - lead_s
        parts = [p.between(end_s - WINDOW_S, end_s).values for p in recording.parameters]
        statistics[lead_s] = np.array([(v.var(), v.mean(), np.ptp(v)) for v in parts]).ravel()
    found = find_encounters(recording, [(0, _LENGTH_S)])
    smoothed = training.smooth(recording, [(0, _LENGTH_S)])
    return Segment(smoothed, statistics, found[0].start_s if found else None)


def _scores(
    learned: list[Segment], labels: Array, tested: list[Segment], leads_s: tuple[int, ...]
) -> Iterator[tuple[str, int, Array]]:
    calm = [s.smoothed for s, turbulent in zip(learned, labels, strict=True) if not turbulent]
    baseline = training.learn(calm, Design(), seed=0)
    for lead_s in leads_s:
        yield "FUTURA", lead_s, np.array([s.risk(baseline, lead_s) for s in tested])
        known, unknown = (np.stack([s.statistics[lead_s] for s in p]) for p in (learned, tested))
        boosted = HistGradientBoostingClassifier(min_samples_leaf=5, random_state=0)
        yield "Gradient boosting", lead_s, boosted.fit(known, labels).decision_function(unknown)
        yield "Load variance", lead_s, unknown[:, 0]
    for name, design in _OTHER_DESIGNS.items() if len(leads_s) > 1 else ():
        other = training.learn(calm, design, seed=0)
        yield name, 30, np.array([s.risk(other, 30) for s in tested])


def report(first_seed: int) -> None:
    calm = [_segment(first_seed + _TURBULENT + n, False, False) for n in range(_CALM)]
    labels = np.repeat([1.0, 0.0], [_TURBULENT, _CALM])
    for precursor in (True, False):
        segments = [_segment(first_seed + n, True, precursor) for n in range(_TURBULENT)] + calm
        onsets = np.array([s.first_encounter_s or np.nan for s in segments]) - _ONSET_S
        print(
            f"Simulated, {'with' if precursor else 'without'} a precursor. Encounters marked: "
            f"{(onsets[:_TURBULENT] >= 0).sum()} from the onset on, "
            f"{(onsets[:_TURBULENT] < 0).sum()} before it, "
            f"{np.isfinite(onsets[_TURBULENT:]).sum()} in calm segments"
        )
        results = defaultdict(list)
        folds = RepeatedStratifiedKFold(n_splits=2, n_repeats=5, random_state=0)
        for learned, tested in folds.split(labels, labels):
            parts = [segments[i] for i in learned], labels[learned], [segments[i] for i in tested]
            truth = labels[tested] == 1
            for name, lead_s, scores in _scores(*parts, _LEADS_S if precursor else (30,)):
                found = np.mean(scores[truth] > scores[~truth].max())
                results[lead_s, name].append((roc_auc_score(truth, scores), found))
        for (lead_s, name), figures in sorted(results.items(), key=lambda item: item[0][0]):
            (auc, found), spread = np.mean(figures, axis=0), np.std(figures, axis=0)[0]
            print(f"  {lead_s} s {name:18} AUC {auc:.3f} ± {spread:.3f}, {found:.0%} at no alarm")
