"""Turn a window's highest views into deviations in real units: what, by how much, and when."""

import numpy as np

from flightsift.compiling import compiled
from flightsift.detectors.lof_views import risk
from flightsift.detectors.lof_views.timeline import Timeline
from flightsift.detectors.lof_views.views import Shape
from flightsift.detectors.shared.peers.sentence import Deviation
from flightsift.recording import Array, Recording
from flightsift.recording.catalogue import CATALOGUE

_TOP = 10
_MOST_CLAUSES = 3
# A deviation with at least this weight is reported before any that is merely rarer.
_WEIGHTY = 0.6
_SUPERLATIVES = {
    "airspeed": ("fastest", "slowest"),
    "ground_speed": ("fastest", "slowest"),
    "height": ("highest", "lowest"),
    "vertical_speed": ("shallowest", "steepest"),
    "roll": ("most steeply banked", "least banked"),
}
_PATTERNS = {
    "circuit": "circuits",
    "straight-in": "straight-in approaches",
    "instrument": "instrument approaches",
}


@compiled()
def _around(gap: Array, way: int, anchor: int) -> tuple[int, int]:
    """Return the range of slots around `anchor` where a gap mostly keeps half its size there."""
    half, ends = 0.0 if np.isnan(gap[anchor]) else way * gap[anchor] / 2, [anchor, anchor]
    for side, step in enumerate((-1, 1)):
        total, most = 0.0, -np.inf
        for slot in range(anchor, len(gap) if side else -1, step):
            total += (0.0 if np.isnan(gap[slot]) else way * gap[slot]) - half
            if total > most:
                most, ends[side] = total, slot
    return ends[0], ends[1] + 1


@compiled()
def _means(flown: Array, usual: Array, gap: Array) -> tuple[float, float, float]:
    """Return the means of `flown` and `usual` where both are known, and of `gap` with NaN as 0."""
    mine = theirs = change = known = 0.0
    for slot in range(len(gap)):
        change += 0.0 if np.isnan(gap[slot]) else gap[slot]
        if np.isfinite(flown[slot] - usual[slot]):
            mine, theirs, known = mine + flown[slot], theirs + usual[slot], known + 1
    return mine / max(known, 1), theirs / max(known, 1), change / len(gap)


def _deviation(timeline: Timeline, place: int, source: str, seconds: Array) -> Deviation:
    peers, view = timeline.peers, timeline.peers.views[place]
    signal, way = peers.signals[view.signal], view.way
    flown, usual = timeline.beside_peers(signal.name)
    if signal.name == "roll":
        flown, usual = np.abs(flown), peers.medians[Shape.VALUE, view.signal]
    gap = timeline.shapes[view.shape, view.signal] - peers.medians[view.shape, view.signal]
    weights, factors = timeline.weights[place], timeline.factors[place]
    weightiest, rarest = int(weights.argmax()), int(factors.argmax())
    weight, factor = float(weights[weightiest]), float(factors[rarest])
    anchor = weightiest if weight >= _WEIGHTY else rarest
    when = slice(*_around(timeline.scaled[view.shape, view.signal], way, anchor))
    mine, theirs, change = _means(flown[when], usual[when], gap[when])
    # A sudden change that only brings the value to the peers' level is worded as a change.
    sudden = view.shape is Shape.SUDDEN and way * (mine - theirs) < abs(change) / 2
    sudden &= signal.name != "height"
    heights, _ = timeline.beside_peers("height")
    ends, line = heights[[when.start, when.stop - 1]], peers.values[place]
    return Deviation(
        name=signal.name,
        source=source,
        distance=factor,
        salience=factor,
        amount=change if sudden or view.shape is Shape.SWING else mine - theirs,
        start_s=float(round(seconds[when.start] - 1)),
        end_s=float(round(seconds[when.stop - 1])),
        unsteady=view.shape is Shape.SWING,
        sudden=bool(sudden),
        flown=mine,
        heights_ft=ends.round().tolist() if np.isfinite(ends).all() else None,
        weight=round(weight, 3),
        of_a_system=risk.of_a_system(signal),
        place=1 + int(np.count_nonzero(way * (line - timeline.extremes[place]) > 1e-9)),
        among=int(np.count_nonzero(np.isfinite(line))) + (not timeline.inside),
    )


def rank_deviations(timeline: Timeline, window: Recording, seconds: Array) -> list[Deviation]:
    """Return a window's ten largest deviations from its peers, one for each parameter.

    The deviations with the most risk come first, then the rarest. Of two engines that differ from
    each other, the engine that also differs from its peers comes first. `seconds` is the window's
    own time in each slot.
    """
    peers = timeline.peers
    weights = timeline.weights.max(axis=1, initial=0)
    gaps = np.nan_to_num(np.abs(timeline.traces - peers.usual) / peers.units[0, : len(peers.names)])
    apart = dict(zip(peers.names, np.tanh(gaps.mean(axis=1) / 10), strict=True))
    signal_of = peers.columns["signal"]
    nudge = 1e-3 * np.array([apart[signal.name] for signal in peers.signals])[signal_of]
    keys = timeline.factors.max(axis=1) + nudge, np.where(weights >= _WEIGHTY, weights + nudge, 0)
    best: dict[str, Deviation] = {}
    for place in np.lexsort(keys)[::-1].tolist():
        name = peers.signals[signal_of[place]].name
        if name not in best and (parameter := window.get(name)):
            best[name] = _deviation(timeline, place, parameter.source, seconds)
        if len(best) == _TOP:
            break
    return list(best.values())


def rarity(deviation: Deviation, group: str, lands: bool) -> str:
    """Word a deviation's rank among its peers, such as "the fastest of 412 circuits"."""
    words = _SUPERLATIVES.get(deviation.name, ("most marked",) * 2)[deviation.amount < 0]
    words = "least steady" if deviation.unsteady else words
    peers = _PATTERNS.get(group.partition("/")[0], "approaches") if lands else "take-offs"
    which = "the" if deviation.place == 1 else f"one of the {deviation.place}"
    return f"{which} {words} of {deviation.among:,} {peers}"


def headline(ranked: list[Deviation]) -> list[Deviation]:
    """Choose up to three of the ranked deviations for a finding's sentence.

    A deviation must be noticeable, and either risky or nearly as rare as the first. Each family of
    parameters appears once, and all measures of engine power count as one family.
    """
    chosen: dict[str, Deviation] = {}
    for deviation in ranked:
        quantity = CATALOGUE[deviation.name]
        telling = deviation.unsteady or abs(deviation.amount) >= quantity.noticeable
        near = deviation.distance - 1 >= 0.6 * (ranked[0].distance - 1)
        if telling and (near or deviation.weight >= _WEIGHTY):
            powered = quantity.family in ("rpm", "n1", "power", "fuel_flow", "fuel_mass_flow")
            chosen.setdefault("power" if powered else quantity.family, deviation)
    return list(chosen.values())[:_MOST_CLAUSES]
