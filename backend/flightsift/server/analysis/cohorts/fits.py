"""Score one cohort's waiting members: against its stored fit if that stands, else with a new one.

Nothing here writes to the database.
"""

import uuid
from collections.abc import Collection, Sequence

from flightsift.detectors.contract import Packable, Result
from flightsift.pipeline import cohorts
from flightsift.pipeline.cohorts import Member
from flightsift.pipeline.protocols import CohortDetector
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key

# A smaller cohort is fitted again for every change, and a larger one once a tenth is new.
STEADY_FROM = 100


def stands(
    last: Analysis, method: CohortDetector, members: Sequence[Member], scored: Collection[int]
) -> bool:
    """Whether a cohort's stored fit can still score new members, so that no new fit is needed.

    A peer that is not in `scored` has been read again, so its part of the fit is out of date.
    """
    used, peers = set(last.peer_ids), cohorts.choose_peers(method, members)
    usable = {m.id for m in (*peers, *(m for m in members if not m.set_aside)) if m.id in scored}
    new = len({member.id for member in peers} - used)
    return (
        last.reference_key is not None
        and (last.version, last.settings) == (method.version, method.settings)
        and used <= usable
        and new <= (len(used) // 10 if len(used) >= STEADY_FROM else 0)
    )


def score_against(
    blobs: Blobs, last: Analysis, method: CohortDetector, waiting: Sequence[Member]
) -> dict[int, Result]:
    """Score a cohort's waiting members against its stored fit, and return the results by id."""
    with blobs.open(last.reference_key or "") as content:
        reference = method.load(content)
    return cohorts.score(method, reference, waiting, set(last.peer_ids))


def new_analysis(
    blobs: Blobs, method: CohortDetector, comparison: cohorts.Comparison, simulated: bool
) -> Analysis | None:
    """Write a new fit's evidence and reference to the file store, and return its unsaved row.
    Return None if the fit failed.
    """
    if (fit := comparison.fit) is None:
        return None

    def keep(content: Packable) -> str:
        key = blob_key("evidence", f"{uuid.uuid4().hex}.parquet", simulated)
        blobs.write(key, content.pack())
        return key

    return Analysis(
        version=method.version,
        settings=method.settings,
        members=[
            {"approach_id": peer, "lof": result.report["lof"], "level": result.report["level"]}
            for peer, result in zip(comparison.peers, fit.results, strict=True)
        ],
        evidence_key=keep(fit.evidence()),
        reference_key=keep(fit.reference) if fit.reference else None,
        **fit.facts,
    )
