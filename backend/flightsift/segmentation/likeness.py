"""Whether two flights are one, recorded by two displays or exported in two formats."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from flightsift.recording import Array, Recording
from flightsift.recording.catalogue import CATALOGUE, Kind, Role
from flightsift.recording.tails import bare_tail
from flightsift.segmentation.model import Flight
from flightsift.segmentation.track import ALTITUDES

# How far the time in the air, and the clocks, of two recordings of one flight may differ.
SAME_LENGTH_S = 10
SAME_START = timedelta(minutes=3)
_STEP_S = 10
_LEAST_STEPS = 6
_LEAST_SHARED = 3
_ODD_SHARE = 0.002


@dataclass(frozen=True)
class Sketch:
    """Each measurement's mean over every ten seconds from lift-off."""

    tail: str | None
    simulated: bool
    lift_off: datetime | None
    airborne_s: float
    means: dict[str, Array]

    def matches(self, other: "Sketch") -> bool:
        """All that both recorded must agree throughout. In doubt, both are kept."""
        if (
            self.simulated != other.simulated
            or abs(self.airborne_s - other.airborne_s) > SAME_LENGTH_S
        ):
            return False
        if self.lift_off and other.lift_off and abs(self.lift_off - other.lift_off) > SAME_START:
            return False
        if self.tail and other.tail and bare_tail(self.tail) != bare_tail(other.tail):
            return False
        shared = self.means.keys() & other.means.keys()
        return len(shared) >= _LEAST_SHARED and all(
            _agree(name, self.means[name], other.means[name]) for name in shared
        )


def _agree(name: str, one: Array, other: Array) -> bool:
    steps = min(len(one), len(other))
    if steps < _LEAST_STEPS:
        return False
    one, other = one[:steps], other[:steps]
    # Lift-off is found to within some seconds, so allow for a part of the change around each step.
    change = np.abs(np.diff(one, prepend=one[0], append=one[-1]))
    change, apart = np.fmax(change[:-1], change[1:]), np.abs(one - other)
    # Two displays sample the same vibration at different instants.
    noticeable = CATALOGUE[name].noticeable * (4 if name.endswith("_acceleration") else 1)
    far, near = (np.count_nonzero(apart > share * (noticeable + change / 2)) for share in (1, 0.2))
    return bool(far <= _ODD_SHARE * steps and near <= steps / 2)


def sketch(recording: Recording, flight: Flight, tail: str | None = None) -> Sketch:
    start_s, end_s = flight.airborne
    edges, means = np.arange(start_s, end_s, _STEP_S), {}
    for p in recording.parameters if len(edges) > 1 else ():
        quantity = p.quantity
        measured = quantity and (quantity.role is Role.BEHAVIOUR or p.name in ALTITUDES)
        if measured and p.kind is not Kind.DISCRETE and (valid := p.valid).any():
            sums = np.concatenate([[0], p.values[valid].cumsum()])
            at = p.times[valid].searchsorted(edges)
            counts = np.diff(at)
            means[p.key] = np.diff(sums[at]) / np.where(counts > 0, counts, np.nan)
    lift_off = recording.start and recording.start + timedelta(seconds=start_s)
    return Sketch(recording.tail or tail, recording.simulated, lift_off, end_s - start_s, means)
