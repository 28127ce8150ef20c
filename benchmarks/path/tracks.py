"""Compare the approaches and heights of degraded tracks with those of their full logs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from flightsift.detectors.events.measuring import exceedances, measure
from flightsift.formats import UnreadableFileError
from flightsift.formats.sources import sources
from flightsift.limits.starting import starting_profile
from flightsift.recording import Recording
from flightsift.segmentation import Approach, ApproachKind, find_flights
from flightsift.segmentation.path import flight_path
from flightsift.segmentation.path.heights import heights_of
from flightsift.segmentation.path.motion import SURE
from harness.degrading import Receiver, Truth, degraded, with_a_dive, with_a_wreck

_SAME_APPROACH_S = 75
_LEAST_DIVE_FT = 1500


@dataclass(frozen=True)
class Log:
    """A full log, with what it shows. `mapped_ft` is its recorded height above the terrain."""

    recording: Recording
    truth: Truth
    approaches: list[Approach]
    airborne: np.ndarray
    mapped_ft: np.ndarray


def read_logs(paths: Iterable[Path]) -> Iterator[Log]:
    """Yield each log under these paths that has positions, an airspeed and an approach."""
    for source in sources(paths):
        try:
            recordings = source.read_all()
        except UnreadableFileError:
            continue
        for each in (each for each in recordings if each.get("latitude") and each.get("airspeed")):
            if found := [a for flight in find_flights(each) for a in flight.approaches]:
                path = flight_path(each)
                mapped = path.sample("height_terrain")
                yield Log(each, Truth.of(path), found, ~path.on_ground, mapped)


def grave_events(track: Recording) -> list[str]:
    """Return the keys of the events that would make a track's flights urgent."""
    profile = starting_profile("single")
    raised = (exceedances(measure(track, each, profile), profile) for each in find_flights(track))
    return [each.event.key for some in raised for each in some if each.is_grave]


@dataclass
class Score:
    """Counts for one kind of track at one rate. `within` holds the shares of each flight's seconds
    in which the height is within one standard error, and within two.
    """

    counts: Counter[str] = field(default_factory=Counter)
    within: dict[str, list[np.ndarray]] = field(default_factory=lambda: {"sea": [], "ground": []})

    def add_track(self, log: Log, track: Recording) -> None:
        """Count the approaches that a whole track finds, its grave events and its heights."""
        found = [a for flight in find_flights(track) for a in flight.approaches]
        for true in log.approaches:
            apart = [abs(each.touchdown_s - true.touchdown_s) for each in found]
            near = min(apart, default=np.inf) < _SAME_APPROACH_S
            self.counts[
                _verdict(true.kind, found.pop(np.argmin(apart)).kind if near else None)
            ] += 1
        self.counts.update(approaches=len(log.approaches), extra=len(found), tracks=1)
        self.counts["grave"] += bool(grave_events(track))
        path = flight_path(track)
        heights, flown = heights_of(path), np.flatnonzero(log.airborne[: len(path)])
        for name, true_ft, feet, error in [
            ("sea", log.truth.altitude_ft, path.altitude_ft, path.altitude_error_ft),
            ("ground", log.mapped_ft, heights.height_ft, heights.error_ft),
        ]:
            errors = np.abs(feet[flown] - true_ft[flown]) / error[flown]
            if len(errors := errors[np.isfinite(errors)]):
                self.within[name].append((errors[:, None] < [1, SURE]).mean(axis=0))

    def add_endings(
        self, log: Log, receiver: Receiver, period_s: int, rng: np.random.Generator, cuts: int
    ) -> None:
        """Count the urgent tracks, among some that are cut off and one that ends in a dive.

        The dive is sampled three times: with a sample on its last second; with samples that fall
        anywhere, which may give only a glimpse of it; and by a receiver that logs on in the wreck.
        """

        def is_urgent(truth: Truth, *ending: Any) -> bool:
            track = degraded(log.recording, truth, receiver, period_s, rng, *ending)
            return bool(grave_events(track))

        flown = log.airborne & np.isfinite(sum(vars(log.truth).values()))
        flown[: int(flown.argmax()) + 2 * _SAME_APPROACH_S] = False
        for end in rng.choice(np.flatnonzero(flown), cuts * flown.any()):
            self.counts.update(cuts=1, urgent_cuts=is_urgent(log.truth.until(end)))
        high = np.flatnonzero(flown & (log.truth.height_ft > _LEAST_DIVE_FT))
        for end in rng.choice(high, 1) if len(high) else ():
            dived = with_a_dive(log.truth.until(end + 1), rng)
            self.counts.update(dives=1, urgent_dives=is_urgent(dived, end, True))
            self.counts.update(glimpses=1, urgent_glimpses=is_urgent(dived, end))
            self.counts.update(wrecks=1, urgent_wrecks=is_urgent(with_a_wreck(dived), end))


def _verdict(true: ApproachKind, found: ApproachKind | None) -> str:
    if found is None:
        return "missed"
    if found is true or true is ApproachKind.LANDING_OR_LOW_PASS:
        return "right"
    if found is ApproachKind.LANDING_OR_LOW_PASS:
        return "undecided"
    return "wrong stop" if found.touches == true.touches else "wrong touch"
