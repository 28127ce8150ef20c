"""Plant losses of power in real flights, and list the events that real flights raise.

    python -m benchmarks.events DATA FIELD [--tuning]

The rules were tuned on the Cessnas in c172-g1000 and the first two DASHlink flights, which
--tuning runs. Without it, losses are planted in all the other flights that record an engine.
"""

import argparse
from collections import Counter
from pathlib import Path

import pandas as pd

from flightsift.formats.sources import sources
from flightsift.limits.starting import TYPES, starting_profile
from flightsift.pipeline.intake import Intake, ReadFlight
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import run
from harness.power_loss import PHASES, trial

_TUNED_JETS = ("652200111131616", "652200111141225")


def _read(paths: list[Path]) -> Intake:
    intake = Intake([DETECTORS["events"]])
    for source in sources(paths):
        intake.add(source)
    return intake


def _print_planted(flights: list[ReadFlight]) -> None:
    tally = trial([(each.data.load(), each.data.flight) for each in flights], count=18)
    rows = [(*key, hit) for key, hits in tally.items() for hit in hits]
    table = pd.DataFrame(rows, columns=["engine", "phase", "loss", "responds", "named"])
    print(f"{len(flights)} flights. The share named within 5 s, and the number planted:")
    shares = table.pivot_table("named", ["engine", "phase"], ["loss", "responds"], "mean")
    totals = table.groupby(["engine", "phase"]).named.agg(["mean", "size"])
    shares["all", ""], shares["planted", ""] = totals["mean"], totals["size"]
    print(shares.reindex(PHASES, level="phase").round(3).to_string())


def _print_raised(intake: Intake) -> None:
    flights = run(intake)
    raised = Counter(
        key
        for flight in flights
        for key in {event["key"] for event in flight.results["events"].report["events"]}
    )
    keys = dict.fromkeys(event.key for kind in TYPES for event in starting_profile(kind).events)
    print(
        f"\n{len(flights)} flights, of which {sum(bool(f.findings) for f in flights)} are queued."
    )
    print("Raised, on so many flights:", ", ".join(f"{k} {raised[k]}" for k in keys if raised[k]))
    print("Never raised:", ", ".join(key for key in keys if not raised[key]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("field", type=Path)
    parser.add_argument("--tuning", action="store_true")
    options = parser.parse_args()
    tuned = {path.name for path in (options.data / "c172-g1000").rglob("*")}
    # The small files are cut or built from others, and an accident has a loss of its own.
    whole = [options.data, *(options.field / name for name in ("ordinary", "hdf5"))]
    ordinary = [each for each in _read(whole).flights if each.file != "486142.csv"]
    _print_planted(
        [
            each
            for each in ordinary
            if (each.file in tuned or each.file.startswith(_TUNED_JETS)) == options.tuning
            and not each.data.flight.undivided
        ]
    )
    _print_raised(_read([*whole, options.field / "incidents"]))


if __name__ == "__main__":
    main()
