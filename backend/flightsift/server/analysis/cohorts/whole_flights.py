"""Whole-flight detectors on files, with baselines trained on other files."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flightsift.detectors import TITLES
from flightsift.detectors.futura.report import Report
from flightsift.detectors.whole_flight import LEAST_AIRCRAFT_FLIGHTS, NotScorableError, methods
from flightsift.detectors.whole_flight.scan import Scan
from flightsift.detectors.whole_flight.signals import Signals, choose_rate, sample
from flightsift.pipeline.files import count
from flightsift.pipeline.fleets import UNKNOWN_TYPE, identity
from flightsift.recording import Parameter
from flightsift.segmentation import Flight
from flightsift.server.analysis.cohorts.events import EventResult


@dataclass(eq=False)
class FlightResult:
    """`scans` holds each detector's scan, or the reason that it gave no score.

    `parameters` are those that the scans need, and `motion` those for turbulence.
    """

    file: str
    fleet: str
    tail: str | None
    simulated: bool
    fingerprint: str
    flight: Flight
    parameters: list[Parameter]
    scans: dict[str, Scan | str] = field(default_factory=dict)
    motion: list[Parameter] = field(default_factory=list)
    turbulence: Report | None = None
    events: EventResult | None = None

    @property
    def identity(self) -> tuple[str, float]:
        return self.fingerprint, self.flight.start_s

    def signals(self, rate_hz: float) -> Signals:
        return sample(self.parameters, self.flight.phases, rate_hz)


def fleet_of(flight: FlightResult, normal: Sequence[FlightResult]) -> list[FlightResult]:
    """Its fleet's normal flights.

    Where a file states no type, the fleet that shares most of its parameters is taken.
    """
    fleets = defaultdict(list)
    for other in normal:
        fleets[identity(other.fleet, other.simulated)].append(other)
    keys = {p.key for p in flight.parameters + flight.motion}
    candidates = [
        (len(keys & {p.key for p in peers[0].parameters + peers[0].motion}), peers)
        for peers in fleets.values()
        if peers[0].simulated == flight.simulated
        and any(fleet.startswith(UNKNOWN_TYPE) for fleet in (flight.fleet, peers[0].fleet))
    ]
    nearest = max(candidates, key=lambda pair: pair[0], default=(0, []))[1]
    return fleets.get(identity(flight.fleet, flight.simulated), nearest)


def peers_of(flight: FlightResult, normal: Sequence[FlightResult]) -> tuple[FlightResult, ...]:
    """Its own aircraft's normal flights if they are many, or else its fleet's."""
    peers = fleet_of(flight, normal)
    own = [other for other in peers if flight.tail and other.tail == flight.tail]
    return tuple(own if len(own) >= LEAST_AIRCRAFT_FLIGHTS else peers)


def scan_flights(
    detector: str,
    flights: Sequence[FlightResult],
    normal: Sequence[FlightResult],
    tell: Callable[[str], None],
) -> None:
    by_peers = defaultdict(list)
    for flight in flights:
        by_peers[peers_of(flight, normal)].append(flight)
    for peers, scanned in by_peers.items():
        try:
            if not peers:
                raise NotScorableError("give normal flights of this type with --baseline")
            tell(f"{TITLES[detector]}: training on {count(len(peers), 'flight')}")
            rate_hz = choose_rate(peer.flight.end_s - peer.flight.start_s for peer in peers)
            trained = methods.train(detector, [peer.signals(rate_hz) for peer in peers])
        except NotScorableError as error:
            for flight in scanned:
                flight.scans[detector] = str(error)
            continue
        scanner = methods.scanner(detector, trained.baseline)
        folds = {peer.identity: fold for peer, fold in zip(peers, trained.folds, strict=True)}
        for flight in scanned:
            try:
                scan = scanner.scan(flight.signals(rate_hz), folds.get(flight.identity))
                flight.scans[detector] = scan
            except NotScorableError as error:
                flight.scans[detector] = str(error)
