"""Find the approaches among the bottoms of a recording's descents."""

from dataclasses import replace

import numpy as np

from flightsift.segmentation.model import ApproachKind
from flightsift.segmentation.path.contacts import Contact, Evidence, seen_landing
from flightsift.segmentation.path.descents import LEAST_DIP_FT, TREND_S, Bottom, Seen
from flightsift.segmentation.path.low_points import judge_low_point
from flightsift.segmentation.path.unseen import judge_unseen

# The kinds, from the most to the least of a landing.
_KINDS = list(ApproachKind)


def find_contacts(evidence: Evidence, bottoms: list[Bottom]) -> list[Contact]:
    """Return the approaches in order. Bottoms with no climb between them are one approach."""
    found: list[Contact] = []
    for bottom in bottoms:
        if contact := _judge(evidence, bottom):
            same = found and _is_same(evidence, found[-1], contact)
            found.append(_merged(evidence, found.pop(), contact) if same else contact)
    return found


def _judge(evidence: Evidence, bottom: Bottom) -> Contact | None:
    if bottom.seen is Seen.ON_THE_GROUND:
        return seen_landing(evidence, bottom.place, bottom.last + 1, bottom.next)
    return (judge_unseen if bottom.seen is Seen.NOT else judge_low_point)(evidence, bottom)


def _is_same(evidence: Evidence, one: Contact, other: Contact) -> bool:
    """Whether two contacts are one approach. Two landings that were both seen never are."""
    if all(not each.approach.estimated and evidence.down[each.down] for each in (one, other)):
        return False
    between = evidence.motion.reading_ft[one.up : other.down + 1]
    field_ft = max(one.approach.field_altitude_ft, other.approach.field_altitude_ft)
    climbed = np.fmax.reduce(between, initial=-np.inf) > field_ft + LEAST_DIP_FT
    return bool(other.down - one.up < 2 * TREND_S or not climbed)


def _merged(evidence: Evidence, one: Contact, other: Contact) -> Contact:
    """Join two contacts of one approach. What is most of a landing describes it."""
    best = min(one, other, key=lambda each: _KINDS.index(each.approach.kind))
    if not (one.approach.kind.touches and other.approach.kind.touches):
        return best
    up = max(one.up, other.up)
    kind = min(best.approach.kind, evidence.kind(one.down, up), key=_KINDS.index)
    return Contact(replace(one.approach, kind=kind), one.last, one.down, up, max(other.next, up))
