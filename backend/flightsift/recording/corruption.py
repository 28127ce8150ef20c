"""Mask corrupt frames: moments at which unrelated parameters all jump away and come back."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np

from flightsift.recording.angles import unwrapped
from flightsift.recording.cleaning import runs
from flightsift.recording.model import Array, Mask, Parameter, Recording
from flightsift.recording.notes import About, Note
from flightsift.recording.series import running_median

# For each prefix of a parameter's name, the size of a jump that is never real if it is undone
# within seconds. One real cause can move a whole group, as a loop moves every attitude, so a group
# counts as one vote for a corrupt frame.
_GROUPS: dict[str, dict[str, float]] = {
    "altitude": {"altitude_": 500},
    "radio": {"radio_height": 1000},
    "airspeed": {"airspeed": 40, "true_airspeed": 40, "mach": 0.1},
    "ground speed": {"ground_speed": 40},
    "position": {"latitude": 0.02, "longitude": 0.02},
    "attitude": {"pitch": 20, "roll": 45, "heading": 45, "track": 45},
    "load": {"normal_acc": 2.5, "lateral_acc": 0.7, "longitudinal_acc": 0.7},
    "engine": {"n1_": 20, "n2_": 20, "egt_": 200, "rpm_": 1000},
    "temperature": {"oil_temperature": 30, "cht_": 60, "air_temperature": 15, "total_air": 15},
    "flap": {"flap": 10},
}
_LEAST_VOTES = 3
_WINDOW_S = 11
_LONGEST_WINDOW = 201
_MOST_STEEPENING = 5
# The ends of the range of the usual three-axis accelerometer, which it reads when a sample is lost.
_LOST = {
    "normal_acceleration": -3.375,
    "lateral_acceleration": -1.083,
    "longitudinal_acceleration": -1.083,
}


def excursions(p: Parameter, size: float) -> Mask:
    """Return which samples are spikes: `size` off the local trend, and reached by a jump."""
    found, rows = np.zeros(len(p.values), dtype=bool), np.flatnonzero(p.valid)
    values = unwrapped(p.values[rows]) if p.quantity and p.quantity.wraps else p.values[rows]
    steps, periods = np.diff(values), np.diff(p.times[rows])
    slack = size * np.maximum(periods / 2, 1)
    if len(rows) < 7 or not (np.abs(steps) > slack / 2).any():
        return found
    width = int(np.clip(_WINDOW_S / np.median(periods), 7, min(_LONGEST_WINDOW, len(rows)))) | 1
    jumps = steps - running_median(steps / periods, width, "reflect") * periods
    level = np.append(0, jumps.cumsum())
    off = np.abs(level - running_median(level, width, "reflect")) > np.median(slack)
    sharp = np.pad(np.abs(jumps) > slack / 2, 1)
    for start, end in runs(off):
        last = end == len(rows) and _continues_trend(p.times[rows], values, start)
        found[rows[start:end]] = (sharp[start] or sharp[end]) and not last
    return found


def _continues_trend(times: Array, values: Array, start: int) -> bool:
    """Whether the samples from `start` to the end only steepen the earlier trend, as a dive does.

    No later samples exist to show whether they are a spike.
    """
    sound = max(start - 1, 0)
    before = np.interp(times[sound] - _WINDOW_S, times, values)
    trend = (values[sound] - before) / _WINDOW_S
    rate = (values[-1] - values[sound]) / (times[-1] - times[sound])
    return bool(rate * trend > 0 and abs(rate) < _MOST_STEEPENING * abs(trend))


def _spans(p: Parameter, off: Mask) -> Array:
    """Return, for each spike, the times of the good samples before and after it."""
    edges = np.array(runs(off[p.valid]))
    times, reach = p.times[p.valid], 1 / p.rate_hz
    around = np.pad(times, 1, constant_values=(-np.inf, np.inf))
    before = np.maximum(around[edges[:, 0]], times[edges[:, 0]] - reach)
    after = np.minimum(around[edges[:, 1] + 1], times[edges[:, 1] - 1] + reach)
    return np.column_stack([before, after])


def inside(spans: Array, times: Array) -> Mask:
    """Return which times lie strictly within any span. The spans must be in order."""
    return spans[:, 0].searchsorted(times - 1e-6) > spans[:, 1].searchsorted(times + 1e-6, "right")


@cache
def _vote(name: str) -> tuple[str, float] | None:
    """Return a parameter's group and the size of jump that counts as corrupt, or None."""
    votes = ((g, s) for g, sizes in _GROUPS.items() for n, s in sizes.items() if name.startswith(n))
    return None if name == "flap_counts" else next(votes, None)


def _suspects(recording: Recording) -> list[tuple[str, Parameter, float]]:
    """Return the parameters that jump, if a quick test finds enough groups jumping together."""
    suspects, moments = [], defaultdict[str, set[float]](set)
    for p in recording.parameters:
        if p.name and (vote := _vote(p.name)):
            valid = p.valid
            steps = np.abs(np.diff(p.values[valid]))
            if len(jumps := np.flatnonzero(steps > vote[1] / 2)):
                suspects.append((vote[0], p, vote[1]))
                windows = p.times[valid][np.append(jumps, jumps + 1)] // _WINDOW_S
                moments[vote[0]].update(windows.tolist(), (windows + 1).tolist())
    votes = Counter(moment for each in moments.values() for moment in each)
    return suspects if max(votes.values(), default=0) >= _LEAST_VOTES else []


def _corrupt_spans(recording: Recording) -> Array:
    """Return the start and end time of each corrupt frame."""
    suspects = _suspects(recording)
    jumped = [
        (g, p.rate_hz, _spans(p, off)) for g, p, s in suspects if (off := excursions(p, s)).any()
    ]
    edges = np.unique(np.concatenate([np.empty(0), *(spans.ravel() for _, _, spans in jumped)]))
    middles = (edges[:-1] + edges[1:]) / 2
    rates: dict[str, Array] = defaultdict(lambda: np.zeros(len(middles)))
    for group, rate_hz, spans in jumped:
        rates[group] = np.maximum(rates[group], rate_hz * inside(spans, middles))
    if len(rates) < _LEAST_VOTES:
        return np.empty((0, 2))
    # A slow parameter only shows that a frame is near, so faster ones say where the frame ends.
    third_fastest = np.sort([*rates.values()], axis=0)[-_LEAST_VOTES]
    corrupt = third_fastest > 0
    for start, end in runs(corrupt):
        corrupt[start:end] = third_fastest[start:end] >= third_fastest[start:end].max() / 2
    return edges[np.array(runs(corrupt), dtype=int).reshape(-1, 2)]


def mask_corrupt_frames(recording: Recording) -> None:
    """Find corrupt frames, mask them in every parameter, and list them in the recording."""
    if not len(frames := _corrupt_spans(recording)):
        return
    recording.parameters = [p.masked(inside(frames, p.times)) for p in recording.parameters]
    recording.corrupt_frames = [(max(a, 0.0), b) for a, b in frames.round(3).tolist()]
    recording.notes.append(Note("corrupt frames masked", About.CORRUPT, len(frames)))


def mask_lost_accelerations(recording: Recording) -> None:
    """Mask the end-of-range values that an accelerometer writes for a lost sample."""
    for place, p in enumerate(recording.parameters):
        if p.name in _LOST and (lost := np.abs(p.values - _LOST[p.name]) < 0.005).any():
            recording.parameters[place] = p.masked(lost)
            recording.notes.append(Note(f"{p.source}: dropouts masked", count=lost.sum()))
