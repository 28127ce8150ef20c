"""Correct a faulty sensor's readings in a copy of a recording. Stored data never changes."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording.model import Array, Parameter, Recording


@dataclass(frozen=True)
class Correction:
    """A sensor's estimated `errors` at `times`. `source` is the sensor's name in the file.

    The readings at the first and the last time are good. `sentence` describes the correction.
    """

    source: str
    times: Array
    errors: Array
    sentence: str


def corrected(recording: Recording, corrections: Sequence[Correction]) -> Recording:
    """Return a copy of a recording with the sensors' estimated errors subtracted.

    Samples between a correction's times are interpolated, since a noisy sensor's own are useless.
    """

    def put_right(parameter: Parameter) -> Parameter:
        """Return a parameter with its own corrections applied."""
        if not (own := [each for each in corrections if each.source == parameter.source]):
            return parameter
        values = parameter.values.copy()
        for each in own:
            true = parameter.latest(each.times) - each.errors
            known = np.isfinite(true)
            inside = (parameter.times > each.times[0]) & (parameter.times < each.times[-1])
            if known.any():
                values[inside] = np.interp(parameter.times[inside], each.times[known], true[known])
        return replace(parameter, values=values)

    return replace(recording, parameters=[put_right(each) for each in recording.parameters])


def told(corrections: Sequence[Correction]) -> str:
    """Join the corrections' sentences into one text, without repeats."""
    return " ".join(dict.fromkeys(each.sentence for each in corrections))


def digest(corrections: Sequence[Correction]) -> str:
    """Return a short hash that is equal only for corrections that have the same effect."""
    facts = [
        (each.source, each.times.tolist(), each.errors.round(2).tolist()) for each in corrections
    ]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
