"""The turbulence warning on files, with a baseline trained on other files."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from flightsift.detectors import TITLES, futura
from flightsift.detectors.futura import training
from flightsift.detectors.futura.baseline import Baseline
from flightsift.detectors.futura.detector import Futura
from flightsift.detectors.futura.en_route import Stretch, en_route
from flightsift.detectors.futura.report import Report
from flightsift.pipeline.files import count
from flightsift.recording import Recording
from flightsift.server.analysis.cohorts.whole_flights import FlightResult, fleet_of


def _flown(result: FlightResult) -> tuple[Recording, list[Stretch]]:
    return Recording("", result.motion), en_route(result.flight.phases)


def _train(peers: Sequence[FlightResult], rate: float, ignore: Collection[str]) -> Baseline:
    if not peers:
        raise futura.NotWatchableError("give normal flights of this type with --baseline")
    flown = [flight for flight in map(_flown, peers) if flight[0].get("normal_acceleration")]
    return training.train([training.smooth(*flight, ignore) for flight in flown], rate).baseline


def watch_flights(
    flights: Sequence[FlightResult],
    normal: Sequence[FlightResult],
    false_alarms_per_hour: float,
    ignore: Collection[str],
    tell: Callable[[str], None],
) -> None:
    by_peers = defaultdict(list)
    for flight in flights:
        by_peers[tuple(fleet_of(flight, normal))].append(flight)
    for peers, watched in by_peers.items():
        detector, no_risk = Futura(), ""
        if peers:
            tell(f"{TITLES[futura.NAME]}: training on {count(len(peers), 'flight')}")
        try:
            detector = Futura(_train(peers, false_alarms_per_hour, ignore))
        except futura.NotWatchableError as error:
            no_risk = f"No risk: {error}."
        for flight in watched:
            try:
                flight.turbulence = detector.watch(*_flown(flight))
                flight.turbulence.message = flight.turbulence.message or no_risk
            except futura.NotWatchableError as error:
                flight.turbulence = Report(message=f"Not checked: {error}.")
