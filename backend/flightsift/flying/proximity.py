"""Find close passes between two flights.

Candidate pairs are found through cells of time and space: two flights that came within SEARCHED_FT
of each other always share a cell.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import product

import numpy as np

from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import ResampledFlight, spells
from flightsift.recording import Array, Recording
from flightsift.recording.units import FEET_PER_METRE
from flightsift.segmentation import Flight
from flightsift.segmentation.airports import earth_points
from flightsift.segmentation.track import ALTITUDES

SEARCHED_FT = 1500.0
# Aircraft that stay within SEARCHED_FT for this long are flying in formation.
FORMATION_S = 180
PARAMETERS = ("latitude", "longitude", *ALTITUDES, "height_terrain", "on_ground")
_SLOT_S, _CELL_M = 300, 10_000
# Each of a cell's three coordinates fits this many bits, and the slot's number the rest of 63.
_BITS = 11
_NEW_PASS_S = 30
# Two recordings that are close for more than this share of the time are of one aircraft or a
# formation.
_TOGETHER = 0.5


@dataclass(frozen=True)
class Pass:
    """The closest moment of a close pass, in seconds into this flight's recording.

    The aircraft were within SEARCHED_FT from `start_s` to `end_s`. `other` identifies the other
    flight.
    """

    at_s: float
    distance_ft: float
    vertical_ft: float
    start_s: float
    end_s: float
    other: Hashable = None


def can_be_placed(recording: Recording) -> bool:
    """Whether a recording has a date and time, a position and an altitude."""
    where = recording.get("latitude") and recording.get("longitude") and recording.get(*ALTITUDES)
    return bool(recording.start and where)


@dataclass(frozen=True)
class Path:
    """Where a flight was while airborne. `epoch_s` is the Unix time of its recording's start."""

    sampled: ResampledFlight
    epoch_s: float

    def points(self, times: Array) -> Array:
        """Convert Unix times to the flight's Earth-centred x, y and z in metres, at sea level.

        A row is NaN where the position is unknown or the aircraft is on the ground.
        """
        sampled, own = self.sampled, times - self.epoch_s
        north, east = (sampled.recording.get(name) for name in ("latitude", "longitude"))
        assert north and east
        aloft = np.interp(own, sampled.times, sampled.airborne, left=0, right=0) == 1
        return np.where(aloft[:, None], earth_points(north.at(own), east.at(own)), np.nan)

    def cells(self) -> set[int]:
        """Return the numbers of the cells, 5 min by 10 km, that the flight passes in or near."""
        # Sample once a second, with a margin for the distance flown between samples.
        times = self.epoch_s + self.sampled.times[::RATE_HZ]
        points = self.points(times)
        placed, reach_m = np.isfinite(points[:, 0]), SEARCHED_FT / FEET_PER_METRE / 2 + 300
        times, points = times[placed], points[placed]
        slots = [(times + way).astype(np.int64) // _SLOT_S for way in (-1, 1)]
        corners = [(points + way * reach_m) // _CELL_M for way in (-1, 1)]
        ends = np.dstack([slots, corners]).astype(np.int64).swapaxes(1, 2)
        moved = np.ones(len(times), dtype=bool)
        moved[1:] = (ends[..., 1:] != ends[..., :-1]).any(axis=(0, 1))
        found = set[int]()
        for cell, *axes in product(*ends[..., moved].swapaxes(0, 1)):
            for axis in axes:
                cell = (cell << _BITS) + axis + 2 ** (_BITS - 1)
            found.update(cell.tolist())
        return found


def path_of(recording: Recording, flight: Flight) -> Path | None:
    """Return a flight's path, or None if the recording lacks a date, position or altitude."""
    if not (recording.start and can_be_placed(recording)):
        return None
    return Path(ResampledFlight(recording, flight), recording.start.timestamp())


def _heights_apart(one: Path, two: Path, times: Array) -> Array:
    """Return the vertical distance between two flights at each time.

    The same kind of altitude is used for both if possible, since kinds differ by 100 ft.
    """
    first, second = one.sampled.recording, two.sampled.recording
    pairs = [(first.get(name), second.get(name)) for name in ALTITUDES]
    pairs.append((first.get(*ALTITUDES), second.get(*ALTITUDES)))
    a, b = next((a, b) for a, b in pairs if a and b)
    return np.abs(a.at(times - one.epoch_s) - b.at(times - two.epoch_s))


def find_passes(one: Path, two: Path) -> list[tuple[Pass, Pass]]:
    """Find the close passes between two flights, each as a pair: one `Pass` for either flight."""
    first = max(path.epoch_s + path.sampled.flight.start_s for path in (one, two))
    last = min(path.epoch_s + path.sampled.flight.end_s for path in (one, two))
    times = np.arange(first, last, 1 / RATE_HZ)
    if len(times) < 2:
        return []
    across = (one.points(times) - two.points(times)) * FEET_PER_METRE
    offset = np.column_stack([across, _heights_apart(one, two, times)])
    # Head on, two jets close by 400 ft between samples, so the nearest point of each step counts.
    step = np.diff(offset, axis=0)
    share = -(offset[:-1] * step).sum(axis=1) / (step**2).sum(axis=1).clip(1e-9)
    nearest = offset[:-1] + share.clip(0, 1)[:, None] * step
    distance = np.linalg.norm(nearest, axis=1)
    near, shared = distance < SEARCHED_FT, np.isfinite(distance).sum()
    if near.sum() > max(_TOGETHER * shared, 60 * RATE_HZ):
        return []
    found = []
    for start, end in spells(near, bridged_s=_NEW_PASS_S):
        at = start + int(np.nanargmin(distance[start:end]))
        apart = round(float(distance[at]), 1), round(float(nearest[at, 3]), 1)
        moments = ((times[[at, start, end]] - p.epoch_s).round(2).tolist() for p in (one, two))
        mine, theirs = (Pass(at_s, *apart, start_s, end_s) for at_s, start_s, end_s in moments)
        found.append((mine, theirs))
    return found
