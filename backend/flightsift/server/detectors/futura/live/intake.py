"""Check a stream's samples, put them in order, and score each second once it is complete."""

import json
from collections import defaultdict
from math import ceil, floor, isnan
from typing import Any

import numpy as np
from pydantic import ValidationError

from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.encounters import LOAD
from flightsift.detectors.futura.monitor import Monitor
from flightsift.detectors.futura.report import warning_sentence
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.detectors.futura.live.schemas import (
    Answer,
    LiveWarning,
    Reading,
    Refusal,
    Sample,
)

MOST_SAMPLES = 10_000  # per message, and per parameter while waiting to be scored
_MOST_IGNORED = 20
# A second is scored this long after its end, so that its samples may come in any order.
_GRACE_S = 0.5
_JUMP_S = 30
_LONGEST_MESSAGE_S = 3600


class _RefusedError(Exception):
    """A sample or message is refused. The arguments are the cause and the detail."""


class Intake:
    """Checks and scores one stream's samples. No input can end the stream or grow its memory."""

    def __init__(self, baseline: TurbulenceBaseline) -> None:
        self.baseline = baseline
        self._monitor: Monitor | None = None
        self._waiting: dict[str, dict[float, float]] = {name: {} for name in baseline.names}
        self._scored_s = self._newest_s = -np.inf
        self._jumped_to_s: float | None = None

    def take(self, message: str | bytes) -> Answer:
        """Check and score a JSON message of one or more samples, and return the answer to send."""
        answer = Answer()
        try:
            samples = _parse(message)
        except _RefusedError as error:
            answer.refused.append(Refusal(index=None, cause=error.args[0], detail=error.args[1]))
            samples = []
        for index, raw in enumerate(samples):
            try:
                self._accept(_checked(raw), answer)
                answer.accepted += 1
            except _RefusedError as error:
                cause, detail = error.args
                answer.refused.append(Refusal(index=index, cause=cause, detail=detail))
        if self._monitor:
            self._score(floor(self._newest_s - _GRACE_S), answer)
            answer.warning = self._monitor.standing is not None
        return answer

    def _accept(self, sample: Sample, answer: Answer) -> None:
        t = sample.t
        known = {n: v for n, v in sample.values.items() if n in self._waiting and v is not None}
        if t <= self._scored_s:
            raise _RefusedError("late", f"t={t} came after second {self._scored_s:.0f} was scored")
        for name in known:
            if t in self._waiting[name]:
                raise _RefusedError("repeated", f"{name} already has a sample at t={t}")
            if len(self._waiting[name]) >= MOST_SAMPLES:
                raise _RefusedError("too_many", f"{MOST_SAMPLES:,} samples of {name} are waiting")
        self._move_to(t, answer)
        for name, value in known.items():
            self._waiting[name][t] = value
        unused = (name[:100] for name in sample.values if name not in self._waiting)
        answer.ignored = list(dict.fromkeys([*answer.ignored, *unused]))[:_MOST_IGNORED]

    def _move_to(self, t: float, answer: Answer) -> None:
        """Advance the stream's clock to `t`.

        A jump ahead must be confirmed by a second sample, so that one wild time cannot ruin the
        stream.
        """
        if self._monitor and t > self._newest_s + _JUMP_S:
            earlier, self._jumped_to_s = self._jumped_to_s, t
            if earlier is None or abs(t - earlier) > _JUMP_S:
                raise _RefusedError(
                    "ahead",
                    f"t={t} is over {_JUMP_S} s after the last sample; "
                    "if the next is near it, the stream goes on from there",
                )
            self._score(floor(self._newest_s) + 1, answer)
            self._monitor = None
        if self._monitor is None:
            self._monitor = Monitor(self.baseline, floor(t))
        elif t - self._monitor.now_s + len(answer.readings) > _LONGEST_MESSAGE_S:
            raise _RefusedError("too_many", "one message may cover an hour at most")
        self._newest_s, self._jumped_to_s = max(self._newest_s, t), None

    def _score(self, to_s: int, answer: Answer) -> None:
        monitor = self._monitor
        if monitor is None or to_s <= monitor.now_s:
            return
        loads = defaultdict(list)
        for number, (name, waiting) in enumerate(self._waiting.items()):
            times = sorted(t for t in waiting if t <= to_s)
            values = [waiting.pop(t) for t in times]
            monitor.smoother.push(number, np.array(times), np.array(values))
            for t, value in zip(times, values, strict=True) if name == LOAD else ():
                loads[ceil(t)].append(value)
        first_s = monitor.now_s + 1
        risks, alarms = monitor.advance(to_s)
        self._scored_s = to_s
        answer.readings += [
            Reading(
                t=t,
                risk=None if isnan(risk) else risk,
                load_g=max(loads[t], key=lambda load: abs(load - 1), default=None),
            )
            for t, risk in enumerate(risks.tolist(), first_s)
        ]
        answer.warnings += [
            LiveWarning(
                t=alarm.start_s,
                summary=warning_sentence(alarm),
                parameters=[name for name, _ in alarm.drivers],
            )
            for alarm in alarms
        ]


def _parse(message: str | bytes) -> list[Any]:
    try:
        parsed = json.loads(message)
    except (ValueError, RecursionError) as error:
        raise _RefusedError("malformed", "the message is not JSON") from error
    samples = parsed if isinstance(parsed, list) else [parsed]
    if len(samples) > MOST_SAMPLES:
        raise _RefusedError("too_many", f"a message may hold {MOST_SAMPLES:,} samples at most")
    return samples


def _checked(raw: Any) -> Sample:
    try:
        sample = Sample.model_validate(raw)
    except ValidationError as error:
        problem = error.errors()[0]
        place = ascii(".".join(map(str, problem["loc"])))[1:-1][:100]
        hint = 'a sample is {"t": ..., "values": {...}}'
        raise _RefusedError("malformed", f"{place}: {problem['msg']}" if place else hint) from error
    for name, value in sample.values.items():
        quantity = CATALOGUE.get(name)
        if not name.isprintable():
            raise _RefusedError("malformed", "a parameter's name is not printable")
        if quantity and value is not None and not quantity.low <= value <= quantity.high:
            raise _RefusedError("malformed", f"{name}: {value:g} {quantity.unit} is impossible")
    return sample
