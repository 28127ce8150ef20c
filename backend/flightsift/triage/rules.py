"""The rules that give an episode its priority and its place in the queue.

They are written once, for the command line and the server. Each uses only operators that work
both on plain values and on SQLAlchemy's columns, so `episode` may be a `queue.Entry` or the
server's table of episodes. The server passes SQL's CASE for `case`.
"""

from collections.abc import Callable
from enum import StrEnum
from typing import Any

from flightsift.detectors import Lane


class Priority(StrEnum):
    URGENT = "urgent"
    REVIEW = "review"
    ROUTINE = "routine"


class Sensitivity(StrEnum):
    """How much a fleet wants to see. Urgent episodes and high events are queued at each."""

    FEWER = "fewer"
    USUAL = "usual"
    MORE = "more"

    @property
    def least_weight(self) -> float:
        return {"fewer": 1.4, "usual": 1.0, "more": 0.7}[self]


# A priority's tier is its place in this list.
PRIORITIES = list(Priority)
URGENT, REVIEW, ROUTINE = range(3)
# A fault of this share of the weight for a review gets one, on so many flights within so many days.
RECURRING_SHARE, RECURRING_FLIGHTS, RECURRING_DAYS = 0.5, 3, 30
# Nothing that weighs less reaches any fleet's queue.
LIGHTEST_QUEUED = RECURRING_SHARE * Sensitivity.MORE.least_weight


def _first_that_holds(*cases: tuple[Any, Any], else_: Any) -> Any:
    return next((value for holds, value in cases if holds), else_)


def is_recurrence(other: Any, episode: Any, least_weight: Any) -> Any:
    """Whether the episode `other` counts as a recurrence of `episode`: it is the same fault of the
    same aircraft, heavy enough, and from the 30 days before.
    """
    recent = (other.day >= episode.day - RECURRING_DAYS) & (other.day <= episode.day)
    return (other.item == episode.item) & (other.weight >= RECURRING_SHARE * least_weight) & recent


def tier(
    episode: Any,
    least_weight: Any,
    recurrences: Any,
    called_normal: Any = False,
    case: Callable[..., Any] = _first_that_holds,
) -> Any:
    """Return an episode's tier: URGENT, REVIEW or ROUTINE.

    `recurrences` counts the flights on which `is_recurrence` holds, its own included.
    `called_normal` is whether its fleet has asked not to see episodes of its kind.
    """
    return case(
        (episode.urgent, URGENT),
        (episode.marked, REVIEW),
        (episode.weight < RECURRING_SHARE * least_weight, ROUTINE),
        ((episode.other_weight < least_weight) & called_normal, ROUTINE),
        (episode.weight >= least_weight, REVIEW),
        (recurrences >= RECURRING_FLIGHTS, REVIEW),
        else_=ROUTINE,
    )


def order(
    episode: Any, sunk: Any = False, case: Callable[..., Any] = _first_that_holds
) -> tuple[Any, ...]:
    """Return the key that sorts rated episodes, the worst first.

    Within a tier, one that has `sunk` goes last, since officers keep judging its like normal. Bad
    data is reviewed after the other lanes, since it hurts nobody.
    """
    low = case(((episode.tier != URGENT) & sunk, 1), else_=0)
    last = case(((episode.tier == REVIEW) & (episode.lane == Lane.DATA), 1), else_=0)
    return episode.tier, low, last, -episode.weight, -episode.size


def order_in_item(episode: Any, case: Callable[..., Any] = _first_that_holds) -> tuple[Any, ...]:
    """Return the key that sorts the episodes of one recurring fault: the worst, then the earliest.

    `order` leaves the day out, since the queue must not tell when a de-identified flight flew.
    """
    return *order(episode, case=case), episode.day


def flight_order(tier_of_lead: Any, simulated: Any) -> tuple[Any, ...]:
    """Return the key that sorts flights before `order` does: queued flights first, and among those
    the real ones before the simulated.
    """
    return tier_of_lead >= ROUTINE, simulated


def has_own_line(episode: Any, place_in_item: Any) -> Any:
    """Whether a queued episode is listed in the queue.

    A recurring fault is listed only at its worst episode, whose `place_in_item` is 1. An urgent
    episode is always listed.
    """
    return (place_in_item == 1) | (episode.tier == URGENT)
