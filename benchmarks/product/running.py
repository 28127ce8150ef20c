"""Run a command, and say what it cost."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import median

FLIGHTSIFT = sys.executable, "-m", "flightsift"
# As on a user's machine, where no one has set thread counts, and compiled modules are kept.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.endswith("_NUM_THREADS") and name != "PYTHONDONTWRITEBYTECODE"
}


@dataclass(frozen=True)
class Cost:
    processor_s: float
    elapsed_s: float
    output: str


def _children_s() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def run(*command: object, **variables: str) -> Cost:
    before, began = _children_s(), time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), env=ENVIRONMENT | variables, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{command} failed: {done.stderr[-2000:]}")
    return Cost(_children_s() - before, time.perf_counter() - began, done.stdout)


def in_turns(rounds: int, works: Mapping[str, Callable[[], float]]) -> dict[str, float]:
    """Return each one's median. They take turns, since a machine's speed wanders, and a first round
    is not counted, since it compiles."""
    found = [{name: work() for name, work in works.items()} for _ in range(rounds + 1)][1:]
    return {name: median(each[name] for each in found) for name in works}
