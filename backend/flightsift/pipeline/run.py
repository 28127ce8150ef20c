"""One run over flights in memory: train, examine, compare and rank, as the workers would."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from flightsift.detectors import Finding
from flightsift.detectors.contract import Corrections, Model, Result, Window, approach_key
from flightsift.detectors.entry import Detector, Phase
from flightsift.detectors.failures import Failure
from flightsift.flying.proximity import Pass
from flightsift.limits.in_force import are_lessons_common, limits_in_force, starting_limits
from flightsift.limits.measures import LESSON
from flightsift.pipeline import cohorts, proximity, registry
from flightsift.pipeline.baselines import Baselines
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.cohort_plans import cohort_name, plan_cohorts
from flightsift.pipeline.decoding import DecodedOnce
from flightsift.pipeline.examination import examine_all
from flightsift.pipeline.intake import Intake, ReadFlight
from flightsift.pipeline.protocols import AircraftDetector
from flightsift.progress import SILENT, Meter
from flightsift.triage.episodes import Episode, episodes_of
from flightsift.triage.queue import Flown, Standing, Triage


@dataclass
class Compared:
    """An approach or a take-off, with its result and the name of the cohort that gave it."""

    window: Window
    result: Result = field(default_factory=Result)
    cohort: str | None = None

    def load(self) -> Window:
        """Return the window, as a cohort's `Member` asks for it."""
        return self.window


@dataclass(eq=False)
class AnalysedFlight:
    """A flight with its results. `no_baseline` gives, by detector, the reason for having none."""

    read: ReadFlight
    compared: dict[Phase, list[Compared]]
    results: dict[str, Result] = field(default_factory=dict)
    no_baseline: dict[str, str] = field(default_factory=dict)
    passes: Sequence[Pass] = ()
    standing: Standing = field(default_factory=Standing)
    choices: Choices = field(default_factory=Choices)  # with the limits that it was held to

    @property
    def episodes(self) -> list[Episode]:
        return episodes_of(self.findings, self.record)

    @property
    def record(self) -> list[Finding]:
        return [finding for result in self.results.values() for finding in result.record]

    @property
    def corrections(self) -> Corrections:
        return {k: some for each in self.results.values() for k, some in each.corrections.items()}

    @property
    def is_lesson(self) -> bool:
        measured = (result.report.get("measurements", ()) for result in self.results.values())
        return any(each["values"].get(LESSON) for some in measured for each in some)

    @property
    def findings(self) -> list[Finding]:
        results = [each.result for windows in self.compared.values() for each in windows]
        return [f for result in (*results, *self.results.values()) for f in result.findings]


def run(
    intake: Intake,
    choices: Choices | None = None,
    normal: Sequence[ReadFlight] | None = None,
    tell: Callable[[str], None] = lambda _: None,
    baselines: Baselines | None = None,
    meter: Meter = SILENT,
) -> list[AnalysedFlight]:
    """Analyse the intake's flights with its detectors, and return them in the same order.

    Baselines are learned from the `normal` flights. With None they are learned from the intake's
    own, as on a server. `tell` is given a line for each training. Runs that share `baselines`
    train each only once.
    """
    choices, named = choices or Choices(), normal is not None
    teachers = intake.flights if normal is None else normal
    baselines = baselines or Baselines(teachers, named, choices, tell, meter)
    flights = [AnalysedFlight(read, dict(_windows_of(read))) for read in intake.flights]
    fleets = defaultdict(list)
    for flight in flights:
        fleets[flight.read.fleet_key].append(flight)
    examining = [each for each in intake.detectors if each.examines_flights]
    measuring = [each for each in examining if each.measures]
    passes = proximity.passes_among(intake.flights) if measuring else {}
    for flight in flights:
        flight.passes = passes.get(flight.read, [])
    for fleet in fleets.values():
        first = fleet[0].read
        starting = starting_limits([name for name, _ in first.parameters], first.fleet)
        limits = limits_in_force(choices.profile, starting, lessons_common=False)
        of_fleet = choices.model_copy(update={"profile": limits})
        for flight in meter.each(fleet, f"{first.fleet}: examining flights"):
            examine(flight, examining, baselines, of_fleet)
        if limits.trains is None and are_lessons_common(
            sum(f.is_lesson for f in fleet), len(fleet)
        ):
            limits = limits_in_force(limits, starting, lessons_common=True)
            for flight in (each for each in fleet if not each.is_lesson):
                examine(
                    flight, measuring, baselines, choices.model_copy(update={"profile": limits})
                )
        for detector in intake.detectors:
            for follower in registry.followers_of(detector.name):
                _follow_aircraft(fleet, follower, detector, baselines, of_fleet)
            if detector.compares:
                _compare(fleet, detector, detector.compares, of_fleet, meter)
    for flight, standing in zip(flights, triage_of(flights).standings(), strict=True):
        flight.standing = standing
    return flights


def triage_of(flights: Sequence[AnalysedFlight]) -> Triage:
    """Apply triage to analysed flights, as a server would at the usual sensitivity."""
    return Triage(
        [
            Flown(f.episodes, f.read.aircraft_key, f.read.started_at, f.read.simulated)
            for f in flights
        ]
    )


def _windows_of(read: ReadFlight) -> Iterator[tuple[Phase, list[Compared]]]:
    for phase, windows in read.windows.items():
        yield phase, [] if isinstance(windows, Failure) else [Compared(each) for each in windows]


def examine(
    flight: AnalysedFlight, detectors: list[Detector], baselines: Baselines, choices: Choices
) -> None:
    """Run flight detectors on a flight, and add their results to it."""
    models: dict[str, Model] = {}
    flight.choices = choices
    for detector in detectors:
        if detector.training:
            found = baselines.find(detector, detector.training, flight.read)
            if isinstance(found, Model):
                models[detector.name] = found
            else:
                flight.no_baseline[detector.name] = found
    load = DecodedOnce(flight.read.data.load)
    data = replace(
        flight.read.data, load=load, passes=flight.passes, corrections=flight.corrections
    )
    able = [each for each in detectors if each.name in models or not each.needs_baseline]
    results = examine_all(able, data, lambda each: models.get(each.name), choices)
    for detector in detectors:
        unable = Result(message=f"No score: {flight.no_baseline.get(detector.name)}.")
        # Only pages show evidence, and it would fill the memory.
        flight.results[detector.name] = replace(results.get(detector.name, unable), evidence={})
    for each in flight.compared["approach"] if any(one.corrects for one in able) else ():
        if corrections := flight.corrections.get(approach_key(each.window.number)):
            approach = data.flight.approaches[each.window.number - 1]
            samples = cohorts.corrected_window(data.load(), approach, corrections)
            each.window = replace(each.window, samples=samples)


def _oldest_first(flights: list[AnalysedFlight]) -> list[AnalysedFlight]:
    return sorted(flights, key=lambda f: (f.read.started_at is not None, f.read.started_at or 0))


def _follow_aircraft(
    fleet: list[AnalysedFlight],
    follower: Detector,
    followed: Detector,
    baselines: Baselines,
    choices: Choices,
) -> None:
    """Add the follower's findings across each aircraft's flights to the flights that bear them."""
    by_tail = defaultdict(list)
    for flight in _oldest_first(fleet):
        if flight.read.tail and followed.name not in flight.no_baseline:
            by_tail[flight.read.aircraft_key].append(flight)
    across: AircraftDetector = follower.create(choices)
    for flights in by_tail.values():
        model = followed.training and baselines.find(followed, followed.training, flights[0].read)
        assert isinstance(model, Model), "these flights' results come from a baseline"
        flown = [(each.read.data.flight, each.results[followed.name]) for each in flights]
        for place, finding in across.follow(flown, model):
            earlier = flights[place].results.get(follower.name, Result()).findings
            flights[place].results[follower.name] = Result([*earlier, finding])


def _compare(
    fleet: list[AnalysedFlight], detector: Detector, phase: Phase, choices: Choices, meter: Meter
) -> None:
    everyone, places = [], []
    for flight in _oldest_first(fleet):
        if isinstance(failure := flight.read.windows[phase], Failure):
            flight.results[detector.name] = Result(error=failure.error)
        for each in flight.compared[phase]:
            each.result = Result(message=each.window.obstacle or "")
            if not each.window.obstacle:
                everyone.append(each)
                places.append((flight.read.aircraft_key, each.window.airport))
    for each in everyone:
        each.result = cohorts.too_few(len(everyone), phase)
    members = [cohorts.Member(place, each.load) for place, each in enumerate(everyone)]
    tails = {flight.read.aircraft_key: flight.read.tail for flight in reversed(fleet)}
    step = f"{fleet[0].read.fleet}: {detector.title}"
    for plan in meter.each(plan_cohorts(places), step):
        cohort, scored = ([members[i] for i in ids] for ids in (plan.members, plan.scored))
        results = cohorts.compare(detector.create(choices), cohort, scored).results
        name = cohort_name(fleet[0].read.fleet, plan.tail and tails[plan.tail], plan.airport)
        for place in plan.scored:
            everyone[place].result, everyone[place].cohort = results[place], name
