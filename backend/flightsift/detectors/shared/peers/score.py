"""The score of one approach or take-off among its peers, and the finding that it makes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.detectors.contract import CORRECTED, Result, Window
from flightsift.detectors.shared.peers.sentence import Deviation, kind_of

NEAREST = 5


@dataclass(frozen=True)
class Score:
    """The result of comparing one approach or take-off with its peers.

    `deviations` are the ten largest, and `headline` the deviations that `summary` mentions.
    `missing` names scored parameters that this approach did not record.

    Only the method by views sets `timeline`, the score of each second, and `slots`, each second's
    place on the peers' common clock. Both hold None where nothing was compared. `group` names the
    group of similar peers.
    """

    lof: float
    level: Level
    summary: str
    deviations: list[Deviation]
    headline: list[Deviation]
    missing: list[str]
    nearest: tuple[int, ...] = ()  # indices into the cohort
    stretches: Sequence[tuple[int, int, float]] = ()  # start, end and highest LOF of each
    timeline: Sequence[float | None] = ()
    slots: Sequence[float | None] = ()
    group: str = ""
    rarity: str = ""
    sequel: str = ""  # see Finding.sequel

    def finding(self, touchdown_s: float, detector: str) -> Finding | None:
        """Build the finding for a flagged score, or return None if the score is normal.

        The finding spans the time of the first deviation in its sentence.
        """
        if self.level is Level.NORMAL:
            return None
        top = (self.headline or self.deviations)[0]
        return Finding(
            detector=detector,
            level=self.level,
            start_s=round(max(touchdown_s + top.start_s, 0.0), 2),
            end_s=round(max(touchdown_s + top.end_s, 0.0), 2),
            parameters=[deviation.source for deviation in self.deviations],
            summary=self.summary,
            score=self.lof,
            lane=Lane.MAINTENANCE if top.of_a_system else Lane.SAFETY,
            weight=max(each.weight for each in self.deviations) if self.timeline else None,
            quantities=[deviation.name for deviation in self.headline or [top]],
            kind=kind_of(top),
            rarity=self.rarity,
            nature=Nature.DEVIATION,
            sequel=self.sequel,
        )


def results_of(name: str, windows: Sequence[Window], scores: Sequence[Score]) -> list[Result]:
    """Convert each window's score into a result of the detector `name`, with any finding.

    A result's report holds `lof`, `level` and an `explanation`, whose `nearest` are indices into
    the peers.
    """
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
            sequel = score.sequel and f"{score.sequel} {told}"
            score = replace(score, summary=f"{score.summary} {told}".strip(), sequel=sequel)
        report = {"lof": score.lof, "level": score.level, "explanation": explanation}
        finding = score.finding(window.at_s, name)
        results.append(Result([finding] if finding else [], message=score.summary, report=report))
    return results
