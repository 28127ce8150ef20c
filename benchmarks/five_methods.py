"""Print the table of docs/methods.md: each method as published, as adapted, and its plain rival.

    python -m benchmarks.five_methods [ROW]... [--data ../shared/data] [--full]

With --full, the papers' forms of NADCA and STC-LSTM-AE train in full, which takes many hours.
The table goes to standard output, and the working behind each row to standard error.
"""

import argparse
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import torch

from benchmarks.approaches import __main__ as approaches
from benchmarks.approaches import cohorts
from benchmarks.futura import real as turbulence
from benchmarks.nadca import __main__ as sensors
from benchmarks.whole_flight import light_aircraft
from benchmarks.whole_flight.methods import METHODS, Method, flights_in

_HEADINGS = ("Method", "The paper's figure", "Measured here", "Paper's form", "Ours", "Plain rival")
_BRIEF_STEPS = 3000
_NAMED = "Simulated faults named first, in 31 real Cessna and Piper flights"


def _lof(data: Path, full: bool) -> list[str]:
    names = ["As published", "Views, the default", "Fixed-limit events"]
    found = approaches.report("Pipers", cohorts.real(data, "pa28-*"), names, 10, False)["found"]
    published, ours, rival = (f"{found[name]:.0%}" for name in names)
    what = "Simulated anomalies found, in 43 real Piper landings"
    return ["LOF", "4 of 5 flags confirmed; real", what, published, ours, f"{rival}, fixed limits"]


def _nadca(data: Path, full: bool) -> list[str]:
    group = sensors.real_group("Real Cessna logs", data, "c172-g1000/*/*", paper=full)
    outcomes = sensors.report(group)
    published, ours, rival = (
        f"{np.mean([each.f_score for each in outcomes[name]]):.2f}"
        if name in outcomes
        else "Not measured"
        for name in (sensors.PAPER, sensors.LSTM, sensors.VOTE)
    )
    what = "F-score of large simulated faults, in 73 real Cessna landings"
    return ["NADCA", "F 0.97; simulated faults", what, published, ours, f"{rival}, median vote"]


@cache
def _named(data: Path, method: Method) -> str:
    fleets = {name: flights_in(data, pattern) for name, pattern in light_aircraft.REPORTED.items()}
    return f"{light_aircraft.at_equal_false_alarms(method, fleets):.0%}"


def _whole_flight(data: Path, detector: str, steps: int | None = None) -> list[str]:
    paper = replace(METHODS[f"{detector}-paper"], steps=steps)
    published, ours, rival = (_named(data, m) for m in (paper, METHODS[detector], METHODS["ridge"]))
    published += ", briefly trained" if steps else ""
    return [_NAMED, published, ours, f"{rival}, ridge regression"]


def _stc(data: Path, full: bool) -> list[str]:
    cells = _whole_flight(data, "stc", None if full else _BRIEF_STEPS)
    return ["STC-LSTM-AE", "98.75% accuracy; simulated faults", *cells]


def _davac(data: Path, full: bool) -> list[str]:
    return ["DAVAC", "AUPR 13% over the next best; simulated", *_whole_flight(data, "davac")]


def _futura(data: Path, full: bool) -> list[str]:
    published, ours, rival = (
        f"{v:.2f}" for v in turbulence.compare(data, "c172-g1000/*/*").values()
    )
    what = "AUC 30 s before real encounters from calm air, in 19 Cessna flights"
    return ["FUTURA", "AUC 0.94; real", what, published, ours, f"{rival}, curve speed"]


_ROWS: dict[str, Callable[[Path, bool], list[str]]] = {
    "lof": _lof,
    "nadca": _nadca,
    "stc": _stc,
    "davac": _davac,
    "futura": _futura,
}


def main() -> None:
    """Print the chosen rows of the table."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("rows", nargs="*", help=", ".join(_ROWS))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--full", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(_ROWS):
        parser.error(f"there is no row {', '.join(unknown)}")
    torch.set_num_threads(1)
    print(f"| {' | '.join(_HEADINGS)} |\n|{'---|' * len(_HEADINGS)}", flush=True)
    for name in options.rows or _ROWS:
        with redirect_stdout(sys.stderr):
            cells = _ROWS[name](options.data, options.full)
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
