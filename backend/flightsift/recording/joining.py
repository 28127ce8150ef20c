"""Join recordings of one flight that share a clock. Where they overlap, the first is used."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flightsift.recording.model import MAX_BRIDGE_S, Array, Mask, Parameter, Recording


def sample_times(recording: Recording) -> Array:
    """Return the times of valid samples in the recording's most complete parameter.

    Catalogue parameters are preferred.
    """
    known = [p for p in recording.parameters if p.name] or recording.parameters
    fullest = max(known, key=lambda p: np.count_nonzero(p.valid) / max(p.rate_hz, 1))
    return fullest.times[fullest.valid]


def uncovered(times: Array, recorded: Array) -> Mask:
    """Return which `times` lie before, after or in a gap of the `recorded` times."""
    if len(recorded) < 2:
        return np.ones(len(times), dtype=bool)
    period = np.sort(recorded[1:] - recorded[:-1])[(len(recorded) - 1) // 2]
    around, at = np.concatenate([[-np.inf], recorded, [np.inf]]), recorded.searchsorted(times)
    since, until = times - around[at], around[at + 1] - times
    return (since + until > max(MAX_BRIDGE_S, 3 * period)) & (np.minimum(since, until) > period / 3)


def cut(recording: Recording, span: tuple[float, float], offset_s: float) -> Recording:
    """Return a stretch of a recording, with `offset_s` added to its times."""
    frames = [
        (a + offset_s, b + offset_s)
        for a, b in recording.corrupt_frames
        if span[0] <= b and a <= span[1]
    ]
    parameters = [p.between(*span, origin_s=-offset_s) for p in recording.parameters]
    return replace(
        recording, parameters=[p for p in parameters if len(p.times)], corrupt_frames=frames
    )


def join(parts: Sequence[Recording]) -> Recording:
    """Merge recordings of one flight into one.

    Later parts fill the first part's gaps, and add the catalogue parameters that the first lacks.
    """
    joined = {p.key: p for p in parts[0].parameters}
    recorded = sample_times(parts[0])
    for part in parts[1:]:
        for p in part.parameters:
            own = joined.get(p.key)
            if own and own.has_samples:
                joined[p.key] = _filled(own, p, recorded)
            elif p.name and p.has_samples:
                taken = any(each.source == p.source for each in joined.values() if each is not own)
                joined[p.key] = replace(p, source=f"{p.source} (other file)") if taken else p
        times = sample_times(part)
        recorded = np.union1d(recorded, times[uncovered(times, recorded)])
    return replace(
        parts[0],
        parameters=[replace(p, times=p.times.round(6)) for p in joined.values()],
        clock_error_s=max(part.clock_error_s for part in parts),
        corrupt_frames=sorted({frame for part in parts for frame in part.corrupt_frames}),
    )


def _filled(own: Parameter, other: Parameter, recorded: Array) -> Parameter:
    """Fill a parameter from another file's copy, at the times that its own file did not record.

    A sensor's own dropouts stay, since they are a fault of the aircraft and not of the file.
    """
    if bool(own.states) != bool(other.states) or own.unit != other.unit:
        return own
    states = tuple(dict.fromkeys([*own.states, *other.states]))
    if states:
        other = replace(other, values=other.look_up(map(states.index, other.states)))
    if own.key.startswith("altitude_"):  # each receiver and altimeter has an offset of its own
        apart = (own.at(other.times) - other.values)[~uncovered(other.times, recorded)]
        known = apart[np.isfinite(apart)]
        other = replace(other, values=other.values + (np.median(known) if len(known) > 10 else 0))
    if 1 / other.rate_hz > max(MAX_BRIDGE_S, 3 / own.rate_hz) / 2:  # or each step would be a gap
        times = np.arange(other.times[0], other.times[-1], 1 / own.rate_hz)
        other = replace(other, times=times, values=other.at(times))
    # Outside its own file's time, a parameter that only that file has is filled too.
    outside = (other.times < own.times[0]) | (other.times > own.times[-1])
    wanted = (uncovered(other.times, recorded) | outside) & other.valid
    wanted &= uncovered(other.times, own.times[own.valid])
    kept = own.valid | ~uncovered(own.times, recorded) | uncovered(own.times, other.times[wanted])
    times, first = np.unique(
        np.append(other.times[wanted], own.times[kept]).round(6), return_index=True
    )
    values = np.append(other.values[wanted], own.values[kept])[first]
    return replace(own, times=times, values=values, states=states)
