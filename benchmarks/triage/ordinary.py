"""The ordinary real flights, and the share of them that is queued."""

from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path

import pandas as pd

from flightsift.formats.sources import sources
from flightsift.pipeline.intake import Intake
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import AnalysedFlight
from flightsift.triage.rules import Priority

# Recordings of a known incident, failure or fault.
INCIDENTS = ("ntsb-*", "486142.csv", "rejected-take-off.*", "faulty-radio-height.*")
_FAULTY_DRONES = ("*_engine_failure.csv", "flight93_bias.csv")
# Flights that are there already, written again in another layout.
_REWRITTEN = (
    *("table-*", "dms-*", "g1000-newest-*", "sparse-*", "gap-after-*", "dynon-*", "avidyne-*"),
    *("ngafid-every-*", "qar-*", "entegra-*", "foreflight-two-*", "sf50-*"),
)
_NEAREST_MISSES = 10


def matches(file: str, patterns: Sequence[str]) -> bool:
    return any(fnmatch(Path(file).name, pattern) for pattern in patterns)


def read(shared: Path) -> Intake:
    """Read the ordinary flights and the incidents, for every detector."""
    intake = Intake(list(DETECTORS.values()))
    for source in sources([shared / "data", shared / "field"]):
        if not matches(source.name, _FAULTY_DRONES + _REWRITTEN):
            intake.add(source)
    return intake


def is_queued(flight: AnalysedFlight) -> bool:
    return flight.standing.priority is not Priority.ROUTINE


def worth_a_look(flights: Sequence[AnalysedFlight]) -> list[AnalysedFlight]:
    """Return those that are queued, and then the nearest misses."""
    ranked = sorted(flights, key=lambda flight: flight.standing.rank)
    return ranked[: sum(map(is_queued, flights)) + _NEAREST_MISSES]


def print_lines(flights: Sequence[AnalysedFlight]) -> None:
    for flight in flights:
        standing, episode = flight.standing, flight.standing.episode
        about = f"{episode.lane} {episode.weight:.2f} {episode.rarity}" if episode else ""
        print(f"  {standing.priority} {flight.read.file}, {about}\n      {standing.headline}")


def report(flights: Sequence[AnalysedFlight]) -> None:
    rows = pd.DataFrame(
        {
            "fleet": flight.read.fleet,
            "queued": is_queued(flight),
            "urgent": flight.standing.priority is Priority.URGENT,
            "cause": flight.standing.episode and flight.standing.episode.kind({}),
        }
        for flight in flights
    )
    table = rows.groupby("fleet").agg(
        flights=("queued", "size"), queued=("queued", "sum"), urgent=("urgent", "sum")
    )
    table.loc["All"] = table.sum()
    table["share"] = (table["queued"] / table["flights"]).round(3)
    print("Ordinary real flights", table.to_string(), sep="\n")
    causes = rows[rows["queued"]].groupby("cause").size().to_frame("queued")
    print(causes.assign(share=(causes["queued"] / len(rows)).round(3)).to_string())
    print(f"The queue, and the {_NEAREST_MISSES} nearest misses")
    print_lines(worth_a_look(flights))
