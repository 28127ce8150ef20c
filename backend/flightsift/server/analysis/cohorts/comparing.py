"""Bring one cohort's scores up to date. It reads, and writes only blobs.

This module loads numba, so the web process must not import it.
"""

import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from flightsift.detectors import lof_tukey, lof_views
from flightsift.detectors.lof_tukey.cohorts import LEAST_COHORT
from flightsift.detectors.lof_tukey.detector import LofTukey, Score
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.lof_views.stages import STAGES
from flightsift.recording import Recording
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key

# Its time and memory grow with the square of the cohort.
MOST_AS_PUBLISHED = 1000
# A smaller reference is fitted again for every change, and a larger one once a tenth is new.
STEADY_FROM = 100
_AT_ONCE = 100


@dataclass(frozen=True)
class Member:
    """`scored_by` is the cohort and version of its score. One `set_aside` was confirmed, or judged
    bad data."""

    id: int
    window_key: str
    scored_by: tuple[int, str] | None
    set_aside: bool = False


@dataclass(frozen=True)
class Outcome:
    """A new analysis or the standing one, and scores by member id."""

    analysis: Analysis
    scores: dict[int, Score]


@dataclass(frozen=True)
class Comparison:
    """Members are given oldest first. `waiting` are those that have no score from this cohort."""

    blobs: Blobs
    phase: str
    method: str
    simulated: bool

    @property
    def published(self) -> bool:
        return self.method == "published" and self.phase == "approach"

    @property
    def version(self) -> str:
        return lof_tukey.VERSION if self.published else lof_views.VERSION

    def run(
        self, members: Sequence[Member], waiting: Sequence[Member], last: Analysis | None
    ) -> Outcome:
        if self.published:
            return self._as_published(members[-MOST_AS_PUBLISHED:])
        detector, recent = LofViews(stage=STAGES[self.phase]), members[-lof_views.MOST_PEERS :]
        peers = [member for member in recent if not member.set_aside]
        peers = peers if len(peers) >= LEAST_COHORT else list(recent)
        if last and last.reference_key and self._stands(last, detector, members, peers):
            with self.blobs.open(last.reference_key) as content:
                reference = Reference.unpack(content, detector.stage)
            outcome, inside = Outcome(last, {}), {each["approach_id"] for each in last.members}
            self._score(outcome, detector, reference, [m for m in waiting if m.id in inside], True)
        else:
            outcome, reference = self._fit(detector, peers)
            waiting = list({member.id: member for member in (*waiting, *recent)}.values())
        others = [member for member in waiting if member.id not in outcome.scores]
        self._score(outcome, detector, reference, others, False)
        return outcome

    def _stands(
        self, last: Analysis, detector: LofViews, members: Sequence[Member], peers: Sequence[Member]
    ) -> bool:
        """A peer with no score has been read again, so its part of the reference is out of date."""
        used = {each["approach_id"] for each in last.members}
        usable = {m.id for m in (*peers, *(m for m in members if not m.set_aside)) if m.scored_by}
        new = len({member.id for member in peers} - used)
        return (
            (last.version, last.settings) == (self.version, detector.settings)
            and used <= usable
            and new <= (len(used) // 10 if len(used) >= STEADY_FROM else 0)
        )

    def _windows(self, members: Sequence[Member]) -> list[Recording]:
        return [load_recording(self.blobs, member.window_key) for member in members]

    def _keep(self, content: bytes) -> str:
        key = blob_key("evidence", f"{uuid.uuid4().hex}.parquet", self.simulated)
        self.blobs.write(key, content)
        return key

    def _score(
        self,
        outcome: Outcome,
        detector: LofViews,
        reference: Reference,
        members: Sequence[Member],
        inside: bool,
    ) -> None:
        for start in range(0, len(members), _AT_ONCE):
            some = members[start : start + _AT_ONCE]
            scores = detector.against(reference, self._windows(some), inside)
            outcome.scores.update(zip((member.id for member in some), scores, strict=True))

    def _outcome(self, peers: Sequence[Member], scores: Sequence[Score], **more: Any) -> Outcome:
        by_id = {member.id: score for member, score in zip(peers, scores, strict=True)}
        members = [{"approach_id": i, "lof": s.lof, "level": s.level} for i, s in by_id.items()]
        detector = lof_tukey.NAME if self.phase == "approach" else lof_views.TAKEOFF
        return Outcome(
            Analysis(detector=detector, version=self.version, members=members, **more), by_id
        )

    def _fit(self, detector: LofViews, peers: Sequence[Member]) -> tuple[Outcome, Reference]:
        windows = self._windows(peers)
        reference = detector.fit(windows)
        scores = detector.against(reference, windows, inside=True)
        outcome = self._outcome(
            peers,
            scores,
            settings=detector.settings,
            parameters=reference.names,
            k=reference.k,
            sweep=[],
            fences=asdict(reference.fences),
            evidence_key=self._keep(detector.evidence(windows, scores).pack()),
            reference_key=self._keep(reference.pack()),
        )
        return outcome, reference

    def _as_published(self, members: Sequence[Member]) -> Outcome:
        detector, windows = LofTukey(), self._windows(members)
        result = detector.score(windows)
        maxima = zip(result.sweep.ks, result.sweep.factors.max(axis=1), strict=True)
        return self._outcome(
            members,
            result.scores,
            settings=detector.settings,
            parameters=[quantity.name for quantity in result.features.quantities],
            k=result.sweep.k,
            sweep=[{"k": int(k), "max_lof": float(maximum)} for k, maximum in maxima],
            fences=asdict(result.sweep.fences),
            evidence_key=self._keep(detector.evidence(windows, result).pack()),
        )
