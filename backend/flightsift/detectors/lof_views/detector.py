"""Fit a reference to a cohort's peers, and score any flight against it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flightsift.detectors import Level
from flightsift.detectors.lof_tukey.detector import NEAREST, Score
from flightsift.detectors.lof_tukey.evidence import BAND_PERCENTILES, Evidence
from flightsift.detectors.lof_tukey.features import candidate_rates, nan_percentiles, resample
from flightsift.detectors.lof_tukey.lof import Fences
from flightsift.detectors.lof_tukey.sentence import summarise
from flightsift.detectors.lof_views import MOST_PEERS, explaining, line_lof, signals, views
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.lof_views.stages import APPROACH, Stage
from flightsift.recording import Array, Recording
from flightsift.recording.catalogue import CATALOGUE

# More than a cluster of five, which would otherwise be each other's normal neighbours.
_LEAST_K, _MOST_K, _K_SHARE = 8, 40, 0.15
# However alike the peers are, a score must pass these. That is so many least effects.
_LEAST_POSSIBLE, _LEAST_PROBABLE = 2.8, 4.5
# Scores under this say nothing, so their spread must not widen the box.
_LEAST_TELLING = 1.8
_AT_ONCE = 100


def _fences(scores: Array) -> Fences:
    """Tukey's, drawn without the highest scores, which would push them out and hide each other.

    Only probable scores can take the flagged share past a tenth.
    """
    scores = np.maximum(scores, _LEAST_TELLING)
    fences = Fences.of(scores[scores <= max(_LEAST_PROBABLE, np.median(scores))])
    tenth = float(np.quantile(scores, 0.9, method="higher"))
    outer = max(fences.outer, _LEAST_PROBABLE)
    return replace(fences, inner=min(max(fences.inner, _LEAST_POSSIBLE, tenth), outer), outer=outer)


class LofViews:
    """Flags the approaches, or take-offs, in which any one thing lies far from its peers.

    >>> for score in LofViews().score(windows):
    ...     print(score.level, score.summary)
    """

    def __init__(self, ignore: Collection[str] = (), stage: Stage = APPROACH) -> None:
        self.ignore, self.stage = sorted(ignore), stage

    @property
    def settings(self) -> dict[str, Any]:
        window_s = len(self.stage.seconds)
        return {"window_s": window_s, "most_peers": MOST_PEERS, "ignore": self.ignore}

    def score(self, windows: Sequence[Recording]) -> list[Score]:
        """The last MOST_PEERS are the peers of all."""
        older, peers = windows[:-MOST_PEERS], windows[-MOST_PEERS:]
        reference = self.fit(peers)
        scores = self.against(reference, older) + self.against(reference, peers, inside=True)
        return [replace(s, nearest=tuple(len(older) + i for i in s.nearest)) for s in scores]

    def fit(self, peers: Sequence[Recording]) -> Reference:
        left_out = [signals.LEFT_OUT] if any(peer.get("airspeed") for peer in peers) else []
        names = list(candidate_rates(peers, [*self.ignore, *left_out]))
        compared = signals.signals_of(names)
        traces = signals.traces_of(peers, names, self.stage.seconds)
        shapes = views.shapes_of(signals.signal_values(traces, names, compared), compared)
        medians, units = views.norms_of(shapes, compared)
        looked_at = views.views_of(compared, self.stage)
        values = views.measure((shapes - medians) / units, looked_at, self.stage)
        k = max(min(max(int(_K_SHARE * len(peers)), _LEAST_K), _MOST_K, len(peers) - 1), 1)
        lines = views.lines_of(values, looked_at)
        fitted = line_lof.fit(lines, k, np.array([view.leeway for view in looked_at], dtype=float))
        factors = line_lof.factors(lines, fitted, k, values, np.ones(len(peers), dtype=bool))
        usual, fences = views.percentiles(traces, [50])[0], _fences(factors.max(axis=0, initial=1))
        return Reference(self.stage, names, k, fences, usual, medians, units, values, fitted)

    def against(
        self, reference: Reference, windows: Sequence[Recording], inside: bool = False
    ) -> list[Score]:
        """`inside` says that they are among the reference's peers. `nearest` counts among those."""
        return [
            score
            for start in range(0, len(windows), _AT_ONCE)
            for score in self._against(reference, windows[start : start + _AT_ONCE], inside)
        ]

    def _against(self, known: Reference, windows: Sequence[Recording], inside: bool) -> list[Score]:
        traces = signals.traces_of(windows, known.names, self.stage.seconds)
        compared = signals.signal_values(traces, known.names, known.signals)
        shapes = views.shapes_of(compared, known.signals)
        values = views.measure((shapes - known.medians) / known.units, known.views, self.stage)
        among = np.full(len(windows), inside)
        factors = line_lof.factors(known.lines, known.fitted, known.k, values, among)
        middles = nan_percentiles(known.values.T, [50])[0]
        ways = np.where(values < middles[:, None], -1.0, 1.0)
        levels = [v.statistic == "level" and v.leeway <= 2 for v in known.views]
        peers, places = np.nan_to_num(known.values[levels]), np.nan_to_num(values[levels])
        of_stretch = {s: [v.stretch == s for v in known.views] for s in self.stage.stretches}
        highest = {s: factors[its].max(axis=0, initial=1) for s, its in of_stretch.items()}
        scores = []
        for row, window in enumerate(windows):
            lof = float(factors[:, row].max(initial=1))
            ranked = explaining.deviations(
                known, window, factors[:, row], ways[:, row], traces[row], shapes[row]
            )
            told, recorded = explaining.headline(ranked), np.isfinite(traces[row]).mean(axis=1)
            nearest = np.abs(peers - places[:, [row]]).sum(axis=0).argsort(kind="stable")
            scores.append(
                Score(
                    lof,
                    known.fences.level(lof),
                    summarise(told, known.names),
                    ranked,
                    told,
                    [
                        name
                        for name, share in zip(known.names, recorded, strict=True)
                        if share < 0.5
                    ],
                    tuple(nearest[int(inside) :][:NEAREST].tolist()),
                    [(s.start_s, s.end_s, round(float(v[row]), 2)) for s, v in highest.items()],
                )
            )
        return scores

    def evidence(self, peers: Sequence[Recording], scores: Sequence[Score]) -> Evidence:
        """It has no timelines: each score has its own stretches."""
        normal = [w for w, s in zip(peers, scores, strict=True) if s.level is Level.NORMAL]
        names, seconds = (
            {p.name for w in normal for p in w.parameters if p.name},
            self.stage.seconds,
        )
        bands = {
            name: nan_percentiles(resample(normal, CATALOGUE[name], seconds), BAND_PERCENTILES)
            for name in sorted(names)
        }
        heights = resample(peers, CATALOGUE["height"], seconds)
        return Evidence(np.empty((0, 0)), np.empty(0), heights, bands)
