"""Show a long command's progress, with the time left, on standard error."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

from flightsift.cli.output import printable, warn
from flightsift.progress import Meter

_LINE_EVERY_S = 15


@dataclass
class _Step:
    bar: TaskID
    began: float
    done_before: float


def _time_left(seconds: float) -> str:
    if seconds < 55:
        return f"about {max(5 * round(seconds / 5), 5)} s left"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"about {hours} h {minutes} min left" if hours else f"about {minutes} min left"


class ShownMeter(Meter):
    """A progress meter: a bar for each step on a terminal, or an occasional line in a log."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        console = Console(stderr=True)
        self._bars = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TextColumn("{task.fields[left]}"),
            console=console,
            disable=not console.is_terminal,
            transient=True,
            refresh_per_second=2,
        )
        self._steps: dict[str, _Step] = {}
        self._clock, self._told = clock, clock()

    def __enter__(self) -> Self:
        if not self._bars.disable:
            self._bars.start()
        return self

    def __exit__(self, *_error: object) -> None:
        if not self._bars.disable:
            self._bars.stop()

    def show(self, step: str, done: float, total: float) -> None:
        now = self._clock()
        if done >= total:
            if over := self._steps.pop(step, None):
                self._bars.remove_task(over.bar)
            return
        if step not in self._steps:
            self._steps[step] = _Step(self._bars.add_task(printable(step), left=""), now, done)
        known = self._steps[step]
        gained = done - known.done_before
        left = _time_left((now - known.began) / gained * (total - done)) if gained > 0 else ""
        self._bars.update(known.bar, completed=done, total=total, left=left)
        if self._bars.disable and left and now - self._told >= _LINE_EVERY_S:
            self._told = now
            warn(f"{step}: {done / total:.0%}, {left}")
