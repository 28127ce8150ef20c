"""A flight's outline: the few points of its track that maps of many flights need."""

import heapq
from itertools import pairwise

import numpy as np
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.recording import Array, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.cleaning import runs
from flightsift.segmentation.airports import earth_points
from flightsift.segmentation.path import WITNESSES, flight_path
from flightsift.segmentation.path.smoothing import LONGEST_DROPOUT_S
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight, Outline
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs

POSITION = ("latitude", "longitude")
_WITHIN_M = 60
_MOST_POINTS = 300
_AT_ONCE = 100
_LACKS = Flight.outline.is_(None), ~Flight.purged


def outline_of(
    recording: Recording,
    start_s: float,
    end_s: float,
    within_m: float = _WITHIN_M,
    most_points: int = _MOST_POINTS,
) -> Outline:
    """Return a flight's track, thinned to a few points by Douglas and Peucker's method.

    Distances are taken at equal times. So a place that is interpolated by time is `within_m` of the
    true one, if `most_points` allow.
    """
    if not all(map(recording.get, POSITION)):
        return []
    times = np.arange(start_s, end_s + 0.5)
    north, east = flight_path(recording).place_at(times)
    pieces = [(a, b - 1) for a, b in runs(np.isfinite(north + east))]
    pieces = sorted(sorted(pieces, key=lambda p: p[0] - p[1])[: most_points // 2])
    kept = _corners(earth_points(north, east), pieces, within_m, most_points)
    rows = np.column_stack([times.round(1), north.round(5), east.round(5)])
    return [rows[[i for i in kept if first <= i <= last]].tolist() for first, last in pieces]


def _corners(points: Array, pieces: list[tuple[int, int]], within_m: float, most: int) -> list[int]:
    """Return the indices to keep: the pieces' ends, then always the point that is farthest off."""
    kept, farthest = {end for piece in pieces for end in piece}, list[tuple[float, int, int, int]]()
    by_axis = points.T.copy()

    def measure(first: int, last: int) -> None:
        off = by_axis[:, first : last + 1] - by_axis[:, first, None]
        off -= off[:, -1:] / max(last - first, 1) * np.arange(last - first + 1)
        squares = (off * off).sum(axis=0)
        at = int(squares.argmax())
        heapq.heappush(farthest, (-float(squares[at] ** 0.5), first, first + at, last))

    for piece in pieces:
        measure(*piece)
    while farthest and -farthest[0][0] > within_m and len(kept) < most:
        _, *ends = heapq.heappop(farthest)
        kept.add(ends[1])
        for half in pairwise(ends):
            measure(*half)
    return sorted(kept)


def place_at(outline: Outline | None, at_s: float) -> tuple[float, float] | None:
    """Return the latitude and longitude on a flight's outline at a time, or None if the track has a
    gap there.
    """
    for piece in outline or ():
        if piece[0][0] - LONGEST_DROPOUT_S <= at_s <= piece[-1][0] + LONGEST_DROPOUT_S:
            times, north, east = np.array(piece).T
            east = wrap_180(np.interp(at_s, times, np.unwrap(east, period=360)))
            return round(float(np.interp(at_s, times, north)), 5), round(float(east), 5)
    return None


def schedule(db: Session) -> None:
    """Have outlines drawn for the flights that an earlier release stored. The caller commits."""
    if db.scalar(select(Flight.id).where(*_LACKS).limit(1)):
        jobs.enqueue(db, JobKind.OUTLINE, 0)


def outline_some(db: Session, blobs: Blobs, after_id: int) -> None:
    """Draw the outlines of the next hundred flights that lack one. A flight whose samples are lost
    is skipped: `verify` reports it.
    """
    query = select(Flight).where(Flight.id > after_id, *_LACKS).order_by(Flight.id)
    flights = db.scalars(query.limit(_AT_ONCE)).all()
    drawn = {}
    for flight in flights:
        try:
            recording = load_recording(blobs, flight.recording.blob_key, WITNESSES)
        except (FileNotFoundError, ValueError):
            continue
        drawn[flight.id] = outline_of(recording, flight.start_s, flight.end_s)
    for flight_id, outline in drawn.items():
        # It may have been purged or read again meanwhile.
        db.execute(update(Flight).where(Flight.id == flight_id, *_LACKS).values(outline=outline))
    touch(db, drawn)
    if len(flights) == _AT_ONCE:
        jobs.enqueue(db, JobKind.OUTLINE, flights[-1].id)
