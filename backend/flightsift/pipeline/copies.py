"""Make one flight of the copies and parts of it that several files hold.

All of it depends on the set of pieces alone, so the order in which files arrive changes nothing.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from flightsift.recording import Recording, joining
from flightsift.recording.catalogue import Role
from flightsift.recording.questions import Topic
from flightsift.segmentation import Flight, find_flights, likeness
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.likeness import Piece
from flightsift.wording import count

# A copy adds to a flight if it has this much that the others lack, in the air or on the runway.
_LEAST_ADDED_S = 5
_ON_THE_RUNWAY_S = 30
# By the start of their names, what the positions and any one altitude show as well.
_DERIVABLE = ("ground_speed", "vertical_speed", "track", "altitude_")


@dataclass(frozen=True)
class Whole:
    """What is analysed for some pieces: the fullest, with whatever the others add to it.

    `pieces` has the fullest first, each with what to add to its seconds to get the `recording`'s.
    If no other is among the `parts`, that recording is the fullest piece's own.
    """

    pieces: dict[Piece, float]
    parts: list[Piece]
    recording: Recording
    fingerprint: str
    flights: list[Flight]

    @property
    def fullest(self) -> Piece:
        return self.parts[0]

    @property
    def is_joined(self) -> bool:
        return len(self.parts) > 1

    def differing(self, piece: Piece) -> list[str]:
        """Return the parameters in which one copy of a flight disagrees with the fullest copy. A
        copy with a much lower sample rate is not compared.
        """
        offset = self.pieces[piece] - self.pieces[self.fullest]
        if piece.path.period_s > 1.5 * self.fullest.path.period_s:
            return []
        compared = likeness.compare(self.fullest, piece, offset)
        return [p.source for p, agrees in compared if not (agrees or p.key.startswith(_DERIVABLE))]


def _related(a: Piece, b: Piece) -> float | None:
    """Return the offset of b's clock from a's if both are the same flight, and else None. Two
    flights of one recording never are.
    """
    return None if a.load is b.load else likeness.offset_s(a, b)


def group_of(piece: Piece, others: Sequence[Piece]) -> list[Piece]:
    """Return a file's copy or part of a flight, together with those `others` that are of the same
    flight. Two of them may be linked only through a third.
    """
    group = [piece]
    for known in group:
        for other in others:
            if other not in group and _related(known, other) is not None:
                # A file with no tail must not make one aircraft of two.
                tails = {each.aircraft for each in (*group, other)} - {None}
                group += [other] * (len(tails) < 2)
    return group


def _fullness(piece: Piece) -> tuple[float, ...]:
    """Return a key that ranks copies: by having no unit in doubt, then by the number of
    parameters, their rates, and the length."""
    recording = piece.load()
    rates = np.array(
        [float(f"{p.rate_hz:.1g}") for p in recording.parameters if p.name and p.has_samples]
    )
    times = joining.sample_times(joining.cut(recording, piece.span, 0))
    lasted_s = len(np.unique(times // max(piece.path.period_s, 1))) * min(piece.path.period_s, 60)
    return (
        not recording.asks(Topic.UNIT),
        round(np.minimum(rates, 1).sum(), 3),
        round(rates.sum(), 3),
        round(piece.flight.airborne_s),
        lasted_s,
    )


def whole_of(group: Sequence[Piece], airports: Airports | None = None) -> Whole:
    """Make one flight of its copies and parts: take the fullest, and join to it what the others
    add. Of identical copies, the first is taken.
    """
    if len(group) == 1:
        [only] = group
        return Whole({only: 0.0}, [only], only.load(), only.fingerprint, [only.flight])
    ranked = sorted(group, key=lambda p: (*(-f for f in _fullness(p)), p.fingerprint, p.span))
    fullest, offsets = ranked[0], _offsets(ranked)
    cuts = {piece: joining.cut(piece.load(), piece.span, offsets[piece]) for piece in offsets}
    adding = [fullest]
    for piece in list(offsets)[1:]:
        adding += [piece] * _adds(
            piece, offsets[piece], cuts[piece], [cuts[each] for each in adding]
        )
    clock = min(offsets, key=lambda piece: (not piece.start, piece.zone_in_doubt))
    named = next((piece for piece in offsets if cuts[piece].tail), fullest)
    typed = next((piece for piece in offsets if cuts[piece].aircraft_type), fullest)
    parts = list(dict.fromkeys([*adding, clock, named, typed]))
    if all(part.load is fullest.load for part in parts):
        own = [piece for piece in offsets if piece.load is fullest.load]
        flights = sorted((piece.flight for piece in own), key=lambda flight: flight.start_s)
        return Whole(offsets, [fullest], fullest.load(), fullest.fingerprint, flights)
    first_s = min(p.times[0] for piece in adding for p in cuts[piece].parameters)
    joined = joining.cut(
        joining.join([cuts[piece] for piece in adding]), (first_s, np.inf), -first_s
    )
    offsets = {piece: offset - first_s for piece, offset in offsets.items()}
    joined.start = clock.start and clock.start - timedelta(seconds=offsets[clock])
    joined.tail, joined.aircraft_type = cuts[named].tail, cuts[typed].aircraft_type
    joined.notes = [*joined.notes, f"joined from {count(len(parts), 'recording')}"]
    joined.questions = [*cuts[fullest].asks(Topic.UNIT), *cuts[clock].asks(Topic.ZONE)]
    fingerprint = salted(joined.fingerprint(), joined.start, joined.tail)
    return Whole(offsets, parts, joined, fingerprint, find_flights(joined, airports))


def salted(fingerprint: str, *facts: object) -> str:
    """Mix facts into a recording's fingerprint, to get one that no file's own recording has."""
    return hashlib.sha256(f"{fingerprint} {facts}".encode()).hexdigest()


def _offsets(ranked: Sequence[Piece]) -> dict[Piece, float]:
    """Return the seconds that put each piece on the first piece's clock. Each is aligned with the
    fullest piece that it overlaps.
    """
    found = {ranked[0]: 0.0}
    for _ in ranked:
        for piece in (each for each in ranked if each not in found):
            for known in sorted(found, key=ranked.index):
                offset = 0.0 if known.load is piece.load else likeness.offset_s(known, piece)
                if offset is not None:
                    found[piece] = found[known] + offset
                    break
    return {piece: found[piece] for piece in ranked if piece in found}


def _adds(piece: Piece, offset_s: float, own: Recording, others: Sequence[Recording]) -> bool:
    """Whether a piece has a stretch of the flight, or a parameter, that the other pieces lack."""
    measured = {
        p.key
        for p in own.parameters
        if p.quantity and p.quantity.role is not Role.BOOKKEEPING and p.has_samples
    }
    lacking = (name for name in measured if not any(each.get(name) for each in others))
    if any(not name.startswith(_DERIVABLE) for name in lacking):
        return True
    up, down = (at + offset_s for at in piece.flight.airborne)
    times = joining.sample_times(own)
    times = times[(times > up - _ON_THE_RUNWAY_S) & (times < down + _ON_THE_RUNWAY_S)]
    for other in others:
        times = times[joining.uncovered(times, joining.sample_times(other))]
    return len(times) > 2 and len(np.unique(times.round())) * piece.path.period_s >= _LEAST_ADDED_S
