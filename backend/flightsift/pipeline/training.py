"""Choose the flights that a baseline learns from, and read them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from flightsift.detectors.contract import Parts, left_out
from flightsift.detectors.entry import Training


@dataclass(frozen=True)
class Candidate:
    """A flight that could be learned from. One that is `unfit` was confirmed, or is bad data."""

    key: Any
    aircraft: Hashable
    started_at: datetime | None
    landings: int
    unfit: bool = False

    def worth(self, need: Training) -> int:
        """Return how much this flight adds to a training: 1, or its landings if the detector counts
        those.
        """
        return self.landings if need.unit == "landing" else 1


def choose_flights(
    candidates: Sequence[Candidate], need: Training, learn_from: str
) -> tuple[list[Any], Parts]:
    """Choose the flights that a baseline learns from. Return their keys, and the reason for each
    flight that was left out.

    Candidates come in the order of their import. A detector that counts landings always gets the
    latest. Otherwise the aircraft take turns, so that a busy one does not make the baseline alone.
    """
    dated = sorted((c for c in candidates if c.started_at), key=lambda c: c.started_at or 0)
    undated = [each for each in candidates if not each.started_at]
    latest_first = need.unit == "landing" or learn_from == "latest"
    ordered = dated[::-1] + undated[::-1] if latest_first else dated + undated
    if need.unit == "flight":
        taken, turns = Counter[Hashable](), {}
        for each in ordered:
            turns[each.key] = taken[each.aircraft]
            taken[each.aircraft] += not each.unfit
        ordered.sort(key=lambda each: turns[each.key])
    chosen, parts, total = [], Parts(), 0
    for each in (each for each in ordered if each.worth(need)):
        if total >= need.most:
            break
        if each.unfit:
            parts[each.key] = left_out("confirmed, or bad data")
        else:
            chosen.append(each.key)
            total += each.worth(need)
    return chosen, parts
