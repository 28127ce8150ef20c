"""Score every second of one window against similar peers, and weigh each second's risk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flightsift.compiling import compiled
from flightsift.detectors.lof_views import LEAST_SCORE, line_lof, risk, views
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.lof_views.signals import HEIGHT_OFFSET_FT
from flightsift.recording import Array


@compiled()
def _beyond(scaled: Array, table: np.ndarray, middles: Array, extremes: Array) -> Array:
    """Return, by [view, slot], the gaps beyond the peers' median extreme, and NaN elsewhere."""
    found = np.full((len(table), scaled.shape[2]), np.nan)
    for view in range(len(table)):
        shape, signal, way, start, end = table[view]
        for slot in range(start, end if np.isfinite(extremes[view]) else start):
            if way * (scaled[shape, signal, slot] - middles[view]) > 0:
                found[view, slot] = scaled[shape, signal, slot]
    return found


@compiled(error_model="numpy")
def _weights(
    gaps: Array, factors: Array, table: np.ndarray, material: Array, room: Array, least: Array
) -> Array:
    """Return, by [view, slot], the lesser of how material a gap is and how rare it is."""
    found = np.zeros(factors.shape)
    for view in range(len(table)):
        shape, signal, way, start, end = table[view]
        for slot in range(start, end if np.isfinite(material[view]) else start):
            allowed = np.fmax(material[view] * room[signal, slot], least[signal, slot])
            size = way * gaps[shape, signal, slot] / allowed
            if size > 0:
                found[view, slot] = min(size, (factors[view, slot] - 1) / (LEAST_SCORE - 1))
    return found


@dataclass(frozen=True)
class Timeline:
    """One window on its peers' common clock, with the scores derived from it.

    The arrays are `traces[parameter, slot]` and `shapes[shape, signal, slot]`. `inside` says that
    the window is one of the `peers`.
    """

    peers: Reference
    traces: Array
    shapes: Array
    inside: bool

    @cached_property
    def scaled(self) -> Array:
        return (self.shapes - self.peers.medians) / self.peers.units

    @cached_property
    def extremes(self) -> Array:
        """This window's most extreme scaled gap in each view."""
        return views.extremes(np.ascontiguousarray(self.scaled[None]), self.peers.table)[:, 0]

    @cached_property
    def factors(self) -> Array:
        """The LOF by [view, slot]. A gap within the peers' median extreme gets 1."""
        peers, own = self.peers, self.extremes
        asked = _beyond(self.scaled, peers.table, peers.middles, own)
        found = line_lof.factors(peers.lines, peers.fitted, peers.k, asked, self.inside, own)
        return np.maximum(found, 1)

    @cached_property
    def scores(self) -> Array:
        """The highest factor in each slot, or NaN where nothing was compared."""
        compared = np.isfinite(self.traces).any(axis=0) & self.peers.columns["within"].any(axis=0)
        return np.where(compared, self.factors.max(axis=0, initial=1), np.nan)

    @cached_property
    def weights(self) -> Array:
        """The risk by [view, slot], which is 1 or more where a gap is both material and rare."""
        peers, columns = self.peers, self.peers.columns
        gaps, least = self.shapes - peers.medians, np.zeros(self.shapes.shape[1:])
        (own_ft, usual_ft), (own_rpm, usual_rpm) = map(self.beside_peers, ("height", "rpm_1"))
        room = risk.rooms(peers.signals, own_ft, own_rpm - usual_rpm)
        if "height" in peers.names:
            height = peers.names.index("height")
            gaps[:, height] = np.expm1(gaps[:, height]) * (usual_ft + HEIGHT_OFFSET_FT)
            room[height] = risk.room(peers.signals[height], np.fmin(own_ft, usual_ft), own_rpm)
            least[height] = risk.HEIGHT_SHARE * usual_ft
        # A sudden change is a risk only as far as it takes the value away from its peers.
        gaps[views.Shape.SUDDEN] = gaps[views.Shape.VALUE]
        return _weights(gaps, self.factors, peers.table, columns["material"], room, least)

    def beside_peers(self, name: str) -> tuple[Array, Array]:
        """Return a parameter's trace and the peers' median, or NaN if it is not compared."""
        if name not in self.peers.names:
            return (unknown := np.full(self.traces.shape[1], np.nan)), unknown
        row = self.peers.names.index(name)
        return self.traces[row], self.peers.usual[row]
