"""Train the baselines of a run in memory, each when a flight first needs it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from flightsift.detectors.contract import CannotTrainError, Model
from flightsift.detectors.entry import Detector, Training
from flightsift.detectors.failures import Failure, attempt
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.fleets import is_unknown_type
from flightsift.pipeline.intake import ReadFlight
from flightsift.pipeline.protocols import LearningDetector
from flightsift.pipeline.training import Candidate, choose_flights
from flightsift.progress import SILENT, Meter
from flightsift.wording import count


class Baselines:
    """The baselines that some normal flights give, by detector and by fleet or aircraft.

    If the user `named` those flights as normal, even a few are learned from. Otherwise a baseline
    takes as many as a server waits for.
    """

    def __init__(
        self,
        normal: Sequence[ReadFlight],
        named: bool,
        choices: Choices,
        tell: Callable[[str], None],
        meter: Meter = SILENT,
    ) -> None:
        self.named, self.choices, self.tell, self.meter = named, choices, tell, meter
        self._fleets: dict[str, list[ReadFlight]] = defaultdict(list)
        for flight in normal:
            self._fleets[flight.fleet_key].append(flight)
        self._trained: dict[tuple[str, str, str | None], Model | str] = {}

    def find(self, detector: Detector, need: Training, flight: ReadFlight) -> Model | str:
        """Return the baseline for a flight: its aircraft's own, or else its fleet's. If there is
        none, return the reason.
        """
        peers = self._fleets.get(flight.fleet_key) or self._nearest_fleet(flight)
        own = [peer for peer in peers if flight.tail and peer.aircraft_key == flight.aircraft_key]
        fleet = peers[0] if peers else flight
        if need.per_aircraft and len(own) >= need.per_aircraft:
            model = self._once(detector, need, own, fleet, flight.aircraft_key)
            if isinstance(model, Model):
                return model
        return self._once(detector, need, peers, fleet, None)

    def _nearest_fleet(self, flight: ReadFlight) -> list[ReadFlight]:
        """Return the normal flights of the fleet that shares the most parameters with a flight.
        This applies only where one of the two states no aircraft type.
        """
        fleets = [
            peers
            for peers in self._fleets.values()
            if peers[0].simulated == flight.simulated
            and any(is_unknown_type(each.fleet) for each in (flight, peers[0]))
        ]
        return max(fleets, key=lambda peers: len(_names(flight) & _names(peers[0])), default=[])

    def _once(
        self,
        detector: Detector,
        need: Training,
        peers: list[ReadFlight],
        fleet: ReadFlight,
        aircraft: str | None,
    ) -> Model | str:
        key, subject = (detector.name, fleet.fleet_key, aircraft), fleet.fleet
        if key not in self._trained:
            model = attempt(self._train, detector, need, peers, f"{subject}: {detector.title}")
            self._trained[key] = f"training {model.error}" if isinstance(model, Failure) else model
            if isinstance(cause := self._trained[key], str):
                self.tell(f"{subject}: {detector.title}: {need.without or 'no baseline'}: {cause}")
        return self._trained[key]

    def _train(
        self, detector: Detector, need: Training, peers: list[ReadFlight], subject: str
    ) -> Model | str:
        candidates = [
            Candidate(peer, peer.aircraft_key, peer.started_at, len(peer.data.landings))
            for peer in peers
        ]
        if shortfall := self._shortfall(need, sum(each.worth(need) for each in candidates)):
            return shortfall
        chosen, _ = choose_flights(candidates, need, self.choices.learn_from)
        size = min(sum(each.worth(need) for each in candidates), need.most)
        self.tell(f"{subject}: training on {count(size, need.unit)}")
        learner: LearningDetector = detector.create(self.choices)
        show = partial(self.meter.show, f"{subject}: training", total=1)
        try:
            trained = learner.train([flight.data for flight in chosen], 0, show)
        except CannotTrainError as error:
            return str(error)
        finally:
            show(1)
        return Model(learner.load(*trained.files), trained.parts)

    def _shortfall(self, need: Training, offered: int) -> str | None:
        if off := need.why_off(vars(self.choices)):
            return off
        if offered >= (need.least if self.named else need.unasked):
            return None
        if not self.named:
            return f"training needs {count(need.unasked, need.unit)} of this type, not {offered}"
        if need.least > 1:
            return f"training needs {need.least} of its {need.unit}s in --baseline, not {offered}"
        return "give normal flights of this type with --baseline"


def _names(flight: ReadFlight) -> set[str]:
    return {name or source.casefold() for name, source in flight.parameters}
