"""Cut out approaches and take-offs, and compare the members of one cohort with each other."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flightsift.detectors.contract import Fit, Result, Window
from flightsift.detectors.entry import Phase
from flightsift.detectors.failures import Failure, attempt, failure_sentence
from flightsift.flying.takeoffs import climbs
from flightsift.pipeline import cohort_plans as rules
from flightsift.pipeline.cohort_plans import LEAST_COHORT
from flightsift.pipeline.protocols import CohortDetector
from flightsift.recording import Recording
from flightsift.recording.corrections import Correction, corrected, told
from flightsift.segmentation import Approach, Flight
from flightsift.segmentation.window import approach_window

_AT_ONCE = 100


@dataclass(frozen=True)
class Member:
    """An approach or take-off in a cohort. It is `set_aside`, and so no one's peer, if an officer
    confirmed a finding on it or judged it bad data.
    """

    id: int
    load: Callable[[], Window]
    set_aside: bool = False


@dataclass
class Comparison:
    """Results by member id. If the cohort was fitted anew, `peers` are the members of the `fit`."""

    results: dict[int, Result] = field(default_factory=dict)
    fit: Fit | None = None
    peers: list[int] = field(default_factory=list)


def approach_windows(recording: Recording, flight: Flight) -> list[Window]:
    """Cut out the samples around each of a flight's touchdowns."""
    windows = []
    for number, approach in enumerate(flight.approaches, start=1):
        samples = approach_window(recording, approach)
        obstacle = rules.why_not_comparable(approach.kind, samples)
        windows.append(Window(number, approach.touchdown_s, approach.airport, samples, obstacle))
    return windows


def corrected_window(
    recording: Recording, approach: Approach, corrections: Sequence[Correction]
) -> Recording:
    """Cut out the samples around a touchdown, with the readings of faulty sensors corrected. The
    window's notes tell of the corrections.
    """
    window = approach_window(corrected(recording, corrections), approach)
    return replace(window, notes=[told(corrections)] if corrections else [])


def takeoff_windows(recording: Recording, flight: Flight) -> list[Window]:
    """Cut out the samples around each of a flight's lift-offs."""
    return [Window(c.number, c.lift_off_s, c.airport, c.window) for c in climbs(recording, flight)]


def too_few(members: int, phase: Phase) -> Result:
    """Return the result for an approach or take-off whose fleet has too few of them to compare."""
    what = "landings" if phase == "approach" else "take-offs"
    return Result(message=rules.why_unscored(members, what))


def choose_peers(detector: CohortDetector, members: Sequence[Member]) -> Sequence[Member]:
    """Return the members that a cohort is fitted to: the latest ones.

    Members that are set aside are left out, if the detector can still score them and enough remain.
    """
    recent = members[-detector.most_peers :]
    kept = [member for member in recent if not member.set_aside]
    return kept if detector.scores_newcomers and len(kept) >= LEAST_COHORT else recent


def compare(
    detector: CohortDetector, members: Sequence[Member], waiting: Sequence[Member]
) -> Comparison:
    """Fit a detector to a cohort, and score the cohort's latest members and those still `waiting`.

    The members are given oldest first.
    """
    comparison = _fit(detector, choose_peers(detector, members))
    wanted = {member.id: member for member in (*waiting, *members[-detector.most_peers :])}
    others = [member for member in wanted.values() if member.id not in comparison.results]
    if comparison.fit is None:
        fallback = next(iter(comparison.results.values()))
    elif comparison.fit.reference is None:
        most = f"{detector.most_peers:,}"
        fallback = Result(message=f"This method compares only a cohort's latest {most} landings.")
    else:
        comparison.results |= score(detector, comparison.fit.reference, others)
        return comparison
    comparison.results |= {member.id: fallback for member in others}
    return comparison


def score(
    detector: CohortDetector, reference: Any, members: Sequence[Member], peers: Collection[int] = ()
) -> dict[int, Result]:
    """Score members against a stored fit, the `reference`. `peers` are the ids of the members that
    it was fitted to.
    """

    def score_some(some: Sequence[Member], inside: bool) -> list[Result]:
        done = attempt(lambda: detector.score([m.load() for m in some], reference, inside))
        if not isinstance(done, Failure):
            return done
        if len(some) == 1:
            return [_failed(done)]
        return [result for member in some for result in score_some([member], inside)]

    results: dict[int, Result] = {}
    for inside in (True, False):
        group = [member for member in members if (member.id in peers) == inside]
        for some in (group[start : start + _AT_ONCE] for start in range(0, len(group), _AT_ONCE)):
            results.update(zip((m.id for m in some), score_some(some, inside), strict=True))
    return results


def _failed(failure: Failure) -> Result:
    return Result(message=failure_sentence(failure.error), error=failure.error)


def _try_fit(detector: CohortDetector, peers: Sequence[Member]) -> Fit | Failure:
    return attempt(lambda: detector.fit([member.load() for member in peers]))


def _fit(detector: CohortDetector, peers: Sequence[Member]) -> Comparison:
    """Fit the peers. If that fails, fit them again without the members that are to blame."""
    fit, failed = _try_fit(detector, peers), {}
    if isinstance(fit, Failure):
        failed = _culprits(detector, peers)
        peers = [member for member in peers if member.id not in failed]
        fit = _try_fit(detector, peers) if failed and len(peers) > LEAST_COHORT // 2 else fit
    if isinstance(fit, Failure):
        return Comparison(failed | {member.id: _failed(fit) for member in peers})
    ids = [member.id for member in peers]
    return Comparison(failed | dict(zip(ids, fit.results, strict=True)), fit, ids)


def _culprits(detector: CohortDetector, members: Sequence[Member]) -> dict[int, Result]:
    """Find the members that make a fit fail, by halving the cohort. A half that is too small to fit
    is filled with copies of itself.
    """
    found: dict[int, Result] = {}
    for half in filter(None, (members[: len(members) // 2], members[len(members) // 2 :])):
        fit = _try_fit(detector, [*half] * -(-LEAST_COHORT // len(half)))
        if isinstance(fit, Failure):
            found |= _culprits(detector, half) if len(half) > 1 else {half[0].id: _failed(fit)}
    return found
