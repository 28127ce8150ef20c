"""Give a flight its priority, its headline and its place in the queue, from its findings.

The server's queue orders flights in SQL by the same measures as `queue_order`.
"""

from collections.abc import Sequence
from enum import StrEnum

from flightsift.detectors import Finding, Level
from flightsift.pipeline.registry import DETECTORS, UNUSUAL_APPROACH

WEIGHTS = {Level.POSSIBLE: 1, Level.PROBABLE: 2}


class Priority(StrEnum):
    URGENT = "urgent"
    REVIEW = "review"
    ROUTINE = "routine"


def priority(findings: Sequence[Finding]) -> Priority:
    if any(finding.level == Level.PROBABLE for finding in findings):
        return Priority.URGENT
    return Priority.REVIEW if findings else Priority.ROUTINE


def telling_order(detector: str, level: str, score: float) -> tuple[bool, bool, bool, str, float]:
    """Sort a flight's findings: the gravest first, and what happened before what it did to the
    sensors. Scores compare only within a detector."""
    symptom = detector in DETECTORS and DETECTORS[detector].finds_symptoms
    return level != Level.PROBABLE, symptom, detector != UNUSUAL_APPROACH.name, detector, -score


def headline(findings: Sequence[Finding]) -> str:
    first = min(findings, key=lambda f: telling_order(f.detector, f.level, f.score), default=None)
    return first.summary if first else "No finding."


def queue_order(findings: Sequence[Finding], simulated: bool) -> tuple[float, ...]:
    """Sort flights: real ones first, then by severity, then by how many detectors agree."""
    weights = [WEIGHTS[finding.level] for finding in findings]
    unusual = [f.score for f in findings if f.detector == UNUSUAL_APPROACH.name]
    agreement = len({finding.detector for finding in findings})
    measures = max(weights, default=0), agreement, sum(weights), max(unusual, default=1)
    return not findings, simulated, *(-measure for measure in measures)
