"""Put a faulty sensor's readings right in a copy of a recording. What is stored never changes."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording.model import Array, Parameter, Recording


@dataclass(frozen=True)
class Correction:
    """The `errors` of the parameter named `source` in the file, at `times`. The first and the last
    time are sound. `sentence` tells an officer of it."""

    source: str
    times: Array
    errors: Array
    sentence: str


def corrected(recording: Recording, corrections: Sequence[Correction]) -> Recording:
    """Samples between those times are replaced too, since a noisy sensor's say nothing."""

    def put_right(parameter: Parameter) -> Parameter:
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
    return " ".join(dict.fromkeys(each.sentence for each in corrections))


def digest(corrections: Sequence[Correction]) -> str:
    """Return a short text that is the same only for corrections that have the same effect."""
    facts = [
        (each.source, each.times.tolist(), each.errors.round(2).tolist()) for each in corrections
    ]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
