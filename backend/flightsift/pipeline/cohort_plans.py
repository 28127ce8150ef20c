"""Choose each approach's peers: its aircraft's at that airport, else its fleet's there, else all
its fleet's.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from flightsift.recording import Recording
from flightsift.segmentation import ApproachKind
from flightsift.segmentation.window import WINDOW_S

LEAST_COHORT = 20
_LEAST_RECORDED_S = 90


class Scope(StrEnum):
    TAIL_AT_AIRPORT = "tail_at_airport"
    FLEET_AT_AIRPORT = "fleet_at_airport"
    FLEET = "fleet"


@dataclass
class Cohort:
    """`members` are compared with each other; only those in `scored` take their score from here.

    The others have a closer cohort of their own, and serve here as peers. Both lists hold
    positions in the sequence that was planned.
    """

    scope: Scope
    tail: str | None
    airport: str | None
    members: list[int] = field(default_factory=list)
    scored: list[int] = field(default_factory=list)


def cohort_name(fleet: str, tail: str | None, airport: str | None) -> str:
    """Return a cohort's name, such as "N123 at KGFK"."""
    who = tail or f"{fleet} fleet"
    return f"{who} at {airport}" if airport else f"{who}, all airports"


def why_not_comparable(kind: ApproachKind, window: Recording) -> str | None:
    """Say why an approach cannot be compared with others, or return None if it can."""
    if kind is ApproachKind.GO_AROUND:
        return "Go-arounds are listed, but not compared with landings."
    if not kind.touches:
        return "It may have been a low pass, so it is not compared with landings."
    height = window.get("height")
    if height is None:
        return "No altitude was recorded on this approach."
    recorded = np.isfinite(height.at(np.arange(-WINDOW_S, 0.0))).sum()
    if recorded < _LEAST_RECORDED_S:
        return f"Only {recorded} s of the last {WINDOW_S} s before touchdown were recorded."
    return None


def why_unscored(comparable: int, what: str = "landings") -> str:
    """Say that a fleet has too few landings or take-offs to score, and how many more it needs."""
    missing = LEAST_COHORT - comparable
    return (
        f"Scoring needs {LEAST_COHORT} {what} in the fleet: it has {comparable}, "
        f"so {missing} more {'is' if missing == 1 else 'are'} needed."
    )


def plan_cohorts(approaches: Sequence[tuple[str | None, str | None]]) -> list[Cohort]:
    """Return the cohorts for one fleet's comparable approaches, each given as (tail, airport).

    The list is empty if the fleet has too few approaches. Otherwise each is scored exactly once.
    """

    def choices(
        tail: str | None, airport: str | None
    ) -> list[tuple[Scope, str | None, str | None]]:
        return [
            *([(Scope.TAIL_AT_AIRPORT, tail, airport)] if tail and airport else []),
            *([(Scope.FLEET_AT_AIRPORT, None, airport)] if airport else []),
            (Scope.FLEET, None, None),
        ]

    members = defaultdict(list)
    for position, approach in enumerate(approaches):
        for key in choices(*approach):
            members[key].append(position)
    cohorts = {key: Cohort(*key, group) for key, group in members.items()}
    for position, approach in enumerate(approaches):
        for key in choices(*approach):
            if len(members[key]) >= LEAST_COHORT:
                cohorts[key].scored.append(position)
                break
    return [cohort for cohort in cohorts.values() if cohort.scored]
