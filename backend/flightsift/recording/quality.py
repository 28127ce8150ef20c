"""What is wrong with a flight's data: gaps, dropouts, frozen or impossible values, the clock."""

from dataclasses import dataclass, field

import numpy as np

from flightsift.recording.catalogue import Kind, Role, System
from flightsift.recording.corruption import inside
from flightsift.recording.model import MAX_BRIDGE_S, Parameter, Recording
from flightsift.recording.notes import About, notes_about
from flightsift.recording.tracks import is_track

Stretch = tuple[float, float]
_FROZEN_FROM_S = 20.0
_SLOW_FROM_S = 90.0  # for temperatures
_RADIO_RANGE_FT = 2500
# A parameter can be called frozen only if this share of its samples normally changes.
_LIVELY_SHARE = 0.3
# Within this share of either end of its range, an engine value is at idle or full power.
_AT_A_STOP = 0.02
_DROPOUTS_FROM = 0.01
_LISTED = 50
_LISTED_FRAMES = 500


@dataclass
class Quality:
    """The faults in one flight's data.

    Stretches are seconds into the recording, and parameters are named as in the file. `dropouts`
    holds the share of airborne samples that is missing. The lists of text are sentences about the
    whole recording. `corrupt_frames` lists only the first 500.
    """

    gaps: list[Stretch] = field(default_factory=list)
    dropouts: dict[str, float] = field(default_factory=dict)
    frozen: dict[str, list[Stretch]] = field(default_factory=dict)
    impossible: list[str] = field(default_factory=list)
    clock: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    other: list[str] = field(default_factory=list)
    corrupt_frames: list[Stretch] = field(default_factory=list)
    corrupt_frame_count: int = 0


def frozen(p: Parameter, start_s: float, end_s: float) -> list[Stretch]:
    """Return the stretches in which a normally varying parameter is stuck at one value.

    A value must be held ten times as long as the parameter's longer ordinary pauses.
    """
    quantity = p.quantity
    if quantity is None or quantity.kind is Kind.DISCRETE or quantity.role is Role.BOOKKEEPING:
        return []
    if quantity.system not in (System.FLIGHT_PATH, System.ENGINE) or "power" in quantity.name:
        return []
    part = slice(p.times.searchsorted(start_s), p.times.searchsorted(end_s))
    times, values = p.times[part], p.values[part]
    least = max(int((_SLOW_FROM_S if quantity.unit == "degC" else _FROZEN_FROM_S) * p.rate_hz), 10)
    half = least // 2
    if not np.count_nonzero(values[half::half] == values[:-half:half]):
        return []
    times, values = times[valid := np.isfinite(values)], values[valid]
    changes = np.ones(len(values) + 1, dtype=bool)
    changes[1:-1] = values[1:] != values[:-1]
    edges = changes.nonzero()[0]
    lengths = edges[1:] - edges[:-1]
    usual = lengths[lengths < least]
    if len(usual) < 30 or len(usual) < _LIVELY_SHARE * usual.sum():
        return []
    held = np.flatnonzero(lengths >= max(least, 10 * np.sort(usual)[int(0.98 * len(usual))]))
    # Zero, an engine's idle or stop, and a radio altimeter out of its range are no stuck sensors.
    low, high = -np.inf, np.inf
    if quantity.system is System.ENGINE:
        low, high = values.min() + (margin := _AT_A_STOP * np.ptp(values)), values.max() - margin
    high = _RADIO_RANGE_FT if p.name == "radio_height" else high
    return [
        (float(times[edges[run]]), float(times[edges[run + 1] - 1]))
        for run in held
        if values[edges[run]] != 0 and low < values[edges[run]] < high
    ]


def assess(recording: Recording, span: Stretch, airborne: Stretch) -> Quality:
    """Find the gaps, dropouts, frozen values and corrupt frames in one flight's data.

    `span` is the whole flight, and `airborne` is its part in the air.
    """
    quality = Quality()
    fullest = max(recording.parameters, key=lambda p: len(p.times))
    times = fullest.between(*span).times
    pauses = np.flatnonzero(np.diff(times) > max(MAX_BRIDGE_S, 3 / fullest.rate_hz))[:_LISTED]
    quality.gaps = [(float(times[at]), float(times[at + 1])) for at in pauses]
    frames = [(a, b) for a, b in recording.corrupt_frames if b >= span[0] - 1 and a <= span[1] + 1]
    quality.corrupt_frames, quality.corrupt_frame_count = frames[:_LISTED_FRAMES], len(frames)
    spans = np.array(frames)
    # A track's values are coarse, and so can rightly stay unchanged for minutes.
    everything, can_freeze = recording.unmapped, not is_track(recording)
    for p in recording.parameters:
        aloft = slice(*p.times.searchsorted(airborne))
        values = p.values[aloft]
        measured = p.quantity and (p.quantity.role is Role.BEHAVIOUR or p.name == "latitude")
        if frames:  # corrupt frames are not this parameter's dropouts
            values = values[~inside(spans, p.times[aloft])]
        if (measured or everything) and len(values):
            share = np.count_nonzero(np.isnan(values)) / len(values)
            if share >= _DROPOUTS_FROM and (share < 1 or p.valid.any()):
                quality.dropouts[p.source] = round(float(share), 3)
        if can_freeze and (stretches := frozen(p, *airborne)):
            quality.frozen[p.source] = stretches[:_LISTED]
    quality.impossible += notes_about(recording.notes, About.IMPOSSIBLE)
    quality.clock += notes_about(recording.notes, About.CLOCK)
    quality.doubts += notes_about(recording.notes, About.DOUBT)
    quality.other += notes_about(recording.notes, About.OTHER, About.NOT_NUMBERS)
    return quality
