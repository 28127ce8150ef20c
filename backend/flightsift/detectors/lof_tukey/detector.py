"""Score one cohort of approaches, and gather the evidence for each score."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flightsift.detectors import Level
from flightsift.detectors.lof_tukey.distances import manhattan
from flightsift.detectors.lof_tukey.features import Features, build_features
from flightsift.detectors.lof_tukey.lof import (
    GREATEST_K_SHARE,
    LEAST_K,
    Sweep,
    outlier_factors,
    sweep,
)
from flightsift.detectors.shared.peers.evidence import BAND_PERCENTILES, SECONDS, Evidence
from flightsift.detectors.shared.peers.fences import Fences
from flightsift.detectors.shared.peers.samples import nan_percentiles, resample
from flightsift.detectors.shared.peers.score import NEAREST, Score
from flightsift.detectors.shared.peers.sentence import (
    Deviation,
    headline,
    marked_stretch,
    sequel,
    summarise,
)
from flightsift.recording import Array, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.segmentation.window import WINDOW_S

TOP_PARAMETERS = 10


@dataclass(frozen=True)
class CohortResult:
    features: Features
    sweep: Sweep
    scores: list[Score]


class LofTukey:
    """Flags the approaches whose last three minutes lie far from those of their cohort.

    >>> windows = [approach_window(recording, approach) for recording, approach in cohort]
    >>> for score in LofTukey().score(windows).scores:
    ...     print(score.level, score.summary)
    """

    def __init__(self, ignore: Collection[str] = ()) -> None:
        self.ignore = sorted(ignore)

    @property
    def settings(self) -> dict[str, Any]:
        return {
            "window_s": WINDOW_S,
            "least_k": LEAST_K,
            "greatest_k_share": GREATEST_K_SHARE,
            "ignore": self.ignore,
        }

    def score(self, windows: Sequence[Recording]) -> CohortResult:
        """Score each approach's window against all the others, and explain each score."""
        features = build_features(windows, self.ignore)
        distances = manhattan(features.matrix)
        swept = sweep(distances)
        levels = [swept.fences.level(score) for score in swept.scores]
        normal = [level is Level.NORMAL for level in levels]
        usual = features.values[normal].mean(axis=0, dtype=np.float64)
        usual_gaps = np.median(
            [np.abs(row - usual).mean(axis=0) for row in features.values], axis=0
        )
        names = [quantity.name for quantity in features.quantities]
        scores = []
        for row, window in enumerate(windows):
            deviations = _deviations(features, row, usual, usual_gaps, window)
            told = headline(deviations)
            missing = [n for n, has in zip(names, features.present[row], strict=True) if not has]
            scores.append(
                Score(
                    float(swept.scores[row]),
                    levels[row],
                    summarise(told, names),
                    deviations[:TOP_PARAMETERS],
                    told,
                    missing,
                    tuple(int(i) for i in np.argsort(distances[row])[: NEAREST + 1] if i != row),
                    sequel=sequel(told, names),
                )
            )
        return CohortResult(features, swept, scores)

    def evidence(self, windows: Sequence[Recording], result: CohortResult) -> Evidence:
        """Gather what the pages draw for a scored cohort: LOF by the second, and peers' bands."""
        timelines = _timelines(result.features, result.sweep.k)
        normal = [w for w, s in zip(windows, result.scores, strict=True) if s.level is Level.NORMAL]
        names = {p.name for window in normal for p in window.parameters if p.name}
        return Evidence(
            timelines=timelines,
            threshold=np.array([Fences.of(second).inner for second in timelines.T]),
            heights_ft=resample(windows, CATALOGUE["height"], SECONDS),
            bands={
                name: nan_percentiles(resample(normal, CATALOGUE[name], SECONDS), BAND_PERCENTILES)
                for name in sorted(names)
            },
        )


def _by_second(values: np.ndarray) -> np.ndarray:
    """Reshape [..., time step, parameter] to [..., second, step in that second, parameter]."""
    *outer, steps, parameters = values.shape
    return values.reshape(*outer, WINDOW_S, steps // WINDOW_S, parameters)


def _deviations(
    features: Features, row: int, usual: Array, usual_gaps: Array, window: Recording
) -> list[Deviation]:
    """Rank an approach's parameters by distance from the normal approaches (section 3.2.7)."""
    gaps = (features.values[row] - usual) * features.present[row]
    distances = np.abs(gaps).mean(axis=0)
    gaps = _by_second(gaps).mean(axis=1)
    deviations = []
    for column in np.argsort(-distances, kind="stable"):
        name = features.quantities[column].name
        parameter = window.get(name)
        if parameter is None or distances[column] == 0:
            continue
        stretch = marked_stretch(gaps[:, column])
        marked = gaps[stretch, column]
        least_gap = features.quantities[column].noticeable / features.scales[column]
        deviations.append(
            Deviation(
                name=name,
                source=parameter.source,
                distance=float(distances[column]),
                salience=float(distances[column] / max(usual_gaps[column], least_gap / 2)),
                amount=float(marked.mean() * features.scales[column]),
                start_s=float(stretch.start - WINDOW_S),
                end_s=float(stretch.stop - WINDOW_S),
                unsteady=bool(abs(marked.sum()) < 0.2 * WINDOW_S * distances[column]),
            )
        )
    return deviations


def _timelines(features: Features, k: int) -> Array:
    """Return every approach's LOF on each second's samples alone, at the cohort's k."""
    seconds = _by_second(features.values)
    count = len(seconds)
    factors = [
        outlier_factors(manhattan(seconds[:, second].reshape(count, -1)), np.array([k]))[0]
        for second in range(WINDOW_S)
    ]
    return np.stack(factors, axis=1)
