"""Run the whole product on every ordinary real flight, and then on hazards planted in them.

    python -m benchmarks.triage SHARED [--tuning] [--trials N] [--plots FOLDER]
    python -m benchmarks.triage --simulated clean bad demo

With --tuning, hazards go only into the Cessnas, and only the kinds that may be tuned on.
"""

import argparse
import multiprocessing
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.triage import curve, ordinary, simulated
from benchmarks.triage.planting import Fleet, Trial
from flightsift.pipeline.baselines import Baselines
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.run import run

_FILES = {"Cessnas": "log_1*", "Pipers": "pa28_flight_*"}
# Workers inherit these, since baselines do not pickle.
_fleets: dict[str, Fleet] = {}


def _try(name: str, trial: Trial) -> dict[str, Any]:
    return _fleets[name].run(trial)


def _plant(name: str, each: int) -> pd.DataFrame:
    trials = [(name, trial) for trial in _fleets[name].trials(each, tuned_only=name == "Cessnas")]
    with multiprocessing.get_context("fork").Pool() as pool:
        rows = pd.DataFrame(pool.starmap(_try, trials, chunksize=4))
    large, held_out = rows["size"] == "large", rows["held out"]
    parts = {"all": rows, "large": rows[large]}
    for part, chosen in ("tuned", ~held_out), ("held out", held_out):
        parts |= {part: rows[chosen], f"{part}, large": rows[chosen & large]}
    table = pd.DataFrame(
        {part: some[["queued", "with cause", "urgent"]].mean() for part, some in parts.items()}
    ).T.assign(trials=[len(some) for some in parts.values()])
    print(
        f"\nSimulated hazards planted in the {name}", table.dropna().round(3).to_string(), sep="\n"
    )
    print(rows.pivot_table("with cause", "kind", "size", sort=False).round(2).to_string())
    print("The large ones that were missed, or told as something else")
    for _, row in rows[large & ~rows["with cause"]].iterrows():
        print(f"  {row['kind']}, {'queued' if row['queued'] else 'routine'}: {row['headline']}")
    return rows


def _real(shared: Path, each: int, tuning: bool, folder: Path | None) -> None:
    intake = ordinary.read(shared)
    baselines = Baselines(intake.flights, False, Choices(), lambda _: None)
    everyone = run(intake, baselines=baselines)
    incidents = [f for f in everyone if ordinary.matches(f.read.file, ordinary.INCIDENTS)]
    flights = [flight for flight in everyone if flight not in incidents]
    ordinary.report(flights)
    print("Known incidents and faults")
    ordinary.print_lines(incidents)
    if folder:
        from benchmarks.triage import plots  # needs matplotlib

        folder.mkdir(parents=True, exist_ok=True)
        for flight in ordinary.worth_a_look(flights):
            plots.draw(flight, folder)
    for name in list(_FILES)[: 0 if each == 0 else 1 if tuning else None]:
        key = next(
            f.read.fleet_key for f in flights if ordinary.matches(f.read.file, [_FILES[name]])
        )
        fleet = [flight for flight in flights if flight.read.fleet_key == key]
        _fleets[name] = Fleet(fleet, intake.detectors, baselines)
        table = curve.found_against_queued(flights, _plant(name, each))
        print("Found, by the share of ordinary flights queued")
        print(table.loc[list(curve.SHARES)].round(2).to_string(), flush=True)
        if folder and name == "Pipers":
            curve.draw(table, folder / "found-against-queued.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, nargs="?", help="the folder of data/ and field/")
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--trials", type=int, default=10, help="for each kind and size")
    parser.add_argument("--plots", type=Path, help="where to draw the queue and the curve")
    parser.add_argument("--simulated", nargs="+", choices=simulated.MONTHS, default=[])
    given = parser.parse_args()
    if not (given.shared or given.simulated):
        parser.error("give the shared folder, or --simulated")
    if given.shared:
        _real(given.shared, given.trials, given.tuning, given.plots)
    for month in given.simulated:
        simulated.report(month)


if __name__ == "__main__":
    main()
