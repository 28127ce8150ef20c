"""Rebuild a fast parameter whose samples lie side by side in a row, as airline exports have it.

Its columns repeat one name, are numbered, or have no name after the first. Engines and second
sensors are numbered too, so the name and the values must both allow it.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from flightsift.formats import guessing
from flightsift.recording import Array, Parameter

_NUMBERED = re.compile(
    r"(?P<stem>.*?[^\s_.#(\[-])[\s_.#(\[-]*(?P<number>\d{1,2})[)\]]?(?P<unit>\s*[(\[].*)?"
)
# The time within the second at which a column was sampled, in English or in Chinese.
_AT_A_FRACTION = re.compile(r"[\s_+(]*(0?\.\d+|1(\.0)?) ?(s|sec|秒)\)?$")
_RATES = (2, 4, 5, 8, 10, 16, 20, 32, 64)


def neighbours(names: Sequence[str]) -> list[list[int]]:
    """Group each named column with the following columns that could hold more of its samples."""
    groups: list[list[int]] = []
    for at, name in enumerate(names):
        if groups and (not name or _follows(names[groups[-1][0]], name, len(groups[-1]))):
            groups[-1].append(at)
        elif name:
            groups.append([at])
    return groups


def _stem(name: str) -> str:
    return _AT_A_FRACTION.sub("", name).casefold()


def _follows(first: str, name: str, place: int) -> bool:
    if _stem(name) == _stem(first):
        return True
    this, that = _NUMBERED.fullmatch(name), _NUMBERED.fullmatch(first)
    # In AOA-ADS1 and AOA-ADS2 the number is a box's.
    if this is None or re.fullmatch(r".*[\s_-][A-Za-z]+\d+", name):
        return False
    if this["stem"] + (this["unit"] or "") == first or name == f"{first}.{place}":
        return int(this["number"]) in (place, place + 1)
    starts = that and that["stem"] == this["stem"] and int(that["number"]) <= 1
    return bool(that and starts and int(this["number"]) == int(that["number"]) + place)


def joined(
    names: Sequence[str], columns: Sequence[Parameter], mapped: Collection[str] = ()
) -> Parameter | None:
    """Interleave columns of successive samples into one parameter, named as the first column.

    Return None if the columns are separate parameters. They always are if any but the first is
    among the `mapped` names, which are in lower case.
    """
    first, count = columns[0], len(columns)
    others = {name.casefold() for name in names} - {"", names[0].casefold()}
    if count == 1 or len(first.times) < 3 or not others.isdisjoint(mapped):
        return None
    if len({(len(p.times), bool(p.states)) for p in columns}) > 1:
        return None
    states = tuple(dict.fromkeys(state for p in columns for state in p.states))
    rows = [p.look_up(map(states.index, p.states)) if states else p.values for p in columns]
    samples = np.array(rows)
    within, wrap, whole = _steps(samples)
    in_turn = within <= 1.3 * whole and wrap <= 2.5 * within + 0.25 * whole
    plainly = in_turn and max(within, wrap) < 0.75 * whole and count in _RATES
    single = guessing.is_one_of_a_kind(names[0])
    if all(_AT_A_FRACTION.search(name) for name in names):
        allowed = in_turn = True
    elif others:
        # Engines are sampled in turn too, so their values prove nothing. Sensors come in pairs.
        allowed = single is not False and (plainly or (single is True and count >= 4))
    else:
        allowed = single is not False or plainly
    if not (in_turn and allowed):
        return None
    periods = np.minimum(np.diff(first.times, append=np.inf), 1 / first.rate_hz)
    times = first.times[:, None] + periods[:, None] * np.arange(count) / count
    rate_hz = first.rate_hz * count
    return replace(
        first, rate_hz=rate_hz, times=times.ravel(), values=samples.T.ravel(), states=states
    )


def _steps(samples: Array) -> tuple[float, float, float]:
    """Return the mean steps between columns, from a row's end to the next row, and between rows.

    For successive samples, the first two are alike and no larger than the third.
    """

    def mean(steps: Array) -> float:
        """Return the mean size of the steps, without the largest 5%."""
        known = np.sort(np.abs(steps[np.isfinite(steps)]))
        # Without the largest, which may be a corrupt frame or a heading that wraps.
        kept = known[: len(known) - np.count_nonzero(known) // 20]
        return float(kept.sum() / len(known)) if len(known) else np.nan

    wraps = samples[0, 1:] - samples[-1, :-1]
    return mean(np.diff(samples, axis=0)), mean(wraps), mean(np.diff(samples, axis=1))
