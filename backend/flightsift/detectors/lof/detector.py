"""Unusual approaches and take-offs, by narrow views or as published. This module loads numba."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import IO

from flightsift.detectors import lof_tukey, lof_views
from flightsift.detectors.contract import CORRECTED, CohortDetector, Fit, Result, Window
from flightsift.detectors.lof_tukey.detector import LofTukey, Score
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.lof_views.stages import CLIMB
from flightsift.pipeline.choices import Choices


def for_approaches(choices: Choices) -> "ByViews | AsPublished":
    if choices.lof_method == "published":
        return AsPublished(LofTukey(choices.ignore))
    return ByViews(lof_tukey.NAME, LofViews(choices.ignore))


def for_takeoffs(choices: Choices) -> CohortDetector:
    return ByViews(lof_views.TAKEOFF, LofViews(choices.ignore, CLIMB))


def _results(name: str, windows: Sequence[Window], scores: Sequence[Score]) -> list[Result]:
    """A report holds `lof`, `level` and an `explanation`, whose `nearest` are places among the
    peers."""
    results = []
    for window, score in zip(windows, scores, strict=True):
        explanation = {
            "top": [vars(deviation).copy() for deviation in score.deviations],
            "headline": [vars(deviation).copy() for deviation in score.headline],
            "missing": score.missing,
            "nearest": score.nearest,
            "stretches": score.stretches,
            "timeline": score.timeline,
            "slots": score.slots,
            "group": score.group,
        }
        if told := " ".join(window.samples.notes):
            explanation[CORRECTED] = told
            score = replace(score, summary=f"{score.summary} {told}".strip())
        report = {"lof": score.lof, "level": score.level, "explanation": explanation}
        finding = score.finding(window.at_s, name)
        results.append(Result([finding] if finding else [], message=score.summary, report=report))
    return results


class ByViews:
    version = lof_views.VERSION
    most_peers = lof_views.MOST_PEERS
    scores_newcomers = True

    def __init__(self, name: str, method: LofViews) -> None:
        self.name, self.method, self.settings = name, method, method.settings

    def fit(self, peers: Sequence[Window]) -> Fit:
        samples = [peer.samples for peer in peers]
        reference, scores = self.method.fit_and_score(samples)
        fences = asdict(reference.fences)
        facts = {"parameters": reference.names, "k": reference.k, "sweep": [], "fences": fences}
        evidence = partial(self.method.evidence, samples, scores)
        return Fit(_results(self.name, peers, scores), facts, evidence, reference)

    def score(self, windows: Sequence[Window], reference: Reference, inside: bool) -> list[Result]:
        scores = self.method.against(reference, [window.samples for window in windows], inside)
        return _results(self.name, windows, scores)

    def load(self, content: IO[bytes]) -> Reference:
        return Reference.unpack(content, self.method.stage)


class AsPublished:
    version = lof_tukey.VERSION
    most_peers = 1000  # its time and memory grow with the square of the cohort
    scores_newcomers = False

    def __init__(self, method: LofTukey) -> None:
        self.method, self.settings = method, method.settings

    def fit(self, peers: Sequence[Window]) -> Fit:
        samples = [peer.samples for peer in peers]
        scored = self.method.score(samples)
        maxima = zip(scored.sweep.ks, scored.sweep.factors.max(axis=1), strict=True)
        facts = {
            "parameters": [quantity.name for quantity in scored.features.quantities],
            "k": scored.sweep.k,
            "sweep": [{"k": int(k), "max_lof": float(maximum)} for k, maximum in maxima],
            "fences": asdict(scored.sweep.fences),
        }
        evidence = partial(self.method.evidence, samples, scored)
        return Fit(_results(lof_tukey.NAME, peers, scored.scores), facts, evidence)
