"""python -m benchmarks.whole_flight [PART]... [--method NAME]... [--tuning] [--steps N]

With --tuning, the light aircraft are the NGAFID Cessnas, and the simulation uses its tuning seeds.
With --steps, each autoencoder of STC-LSTM-AE trains for N batches instead of its full schedule.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import torch

from benchmarks.whole_flight import granger, light_aircraft, tails, twins, uav
from benchmarks.whole_flight.methods import METHODS, Method, flights_in
from flightsift.detectors.shared.whole_flight.signals import Signals

_BY_METHOD: dict[str, Callable[[Method, Any], object]] = {
    "shipped": light_aircraft.as_shipped,
    "equal": light_aircraft.at_equal_false_alarms,
    "thor": uav.thor,
    "alfa": uav.alfa,
}
_PARTS = (*_BY_METHOD, "twins", "tails", "simulated", "cost")


def main() -> None:
    """Run the chosen parts of the benchmark, and print their results."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(_PARTS))
    parser.add_argument("--method", action="append", choices=METHODS)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--steps", type=int)
    options = parser.parse_args()
    torch.set_num_threads(1)
    chosen = [replace(METHODS[name], steps=options.steps) for name in options.method or METHODS]
    data = options.data
    patterns = {"Cessnas": "c172-ngafid/*"} if options.tuning else light_aircraft.REPORTED
    if unknown := set(options.parts) - set(_PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")

    @cache
    def fleets() -> dict[str, list[Signals]]:
        return {name: flights_in(data, pattern) for name, pattern in patterns.items()}

    for part in options.parts or _PARTS:
        if part == "tails":
            tails.drifts(data)
            for name, flights in fleets().items():
                tails.false_alarms(name, flights)
        elif part == "twins":
            for (name, trials), method in product(twins.fleets(data), chosen):
                twins.report(method, name, trials)
        elif part == "simulated":
            granger.simulated(range(3) if options.tuning else range(10, 13))
        elif part == "cost":
            light_aircraft.cost(chosen, fleets()["Cessnas"])
        else:
            for method in chosen:
                _BY_METHOD[part](method, fleets() if part in ("shipped", "equal") else data)


if __name__ == "__main__":
    main()
