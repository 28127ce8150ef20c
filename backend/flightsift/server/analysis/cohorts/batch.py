"""The workers' analysis, on files, with no server and nothing stored."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from flightsift.detectors import Finding, Level
from flightsift.detectors.events.profile import Profile
from flightsift.detectors.futura.detector import PARAMETERS as MOTION
from flightsift.detectors.lof_tukey import cohorts
from flightsift.detectors.lof_tukey.detector import LofTukey, Score
from flightsift.detectors.lof_views import TAKEOFF, Method
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.lof_views.stages import CLIMB
from flightsift.detectors.lof_views.takeoffs import Climb, climbs
from flightsift.detectors.nadca import LEAST_LANDINGS
from flightsift.detectors.nadca.baseline import Baseline
from flightsift.detectors.nadca.detector import Nadca
from flightsift.detectors.nadca.landing import Landing, read_landing
from flightsift.detectors.whole_flight.signals import modelled
from flightsift.detectors.wording import overlapping_fault
from flightsift.formats import Options, UnreadableFileError
from flightsift.formats.sources import Source
from flightsift.pipeline.files import (
    UploadStatus,
    duplicate_message,
    imported_message,
    twin_message,
)
from flightsift.pipeline.fleets import fleet_type, identity
from flightsift.recording import Recording
from flightsift.segmentation import Approach, ApproachKind, find_flights
from flightsift.segmentation.flights import why_no_flight
from flightsift.segmentation.likeness import Sketch, sketch
from flightsift.segmentation.window import approach_window
from flightsift.server.analysis.cohorts.events import check_limits
from flightsift.server.analysis.cohorts.whole_flights import FlightResult


@dataclass(frozen=True)
class FileResult:
    name: str
    status: UploadStatus
    message: str


@dataclass(frozen=True)
class SensorResult:
    """`predictor` is "lstm" or "kinematic". An axis with no sensor listed is not checkable."""

    predictor: str
    checked: dict[str, list[str]]


@dataclass
class ApproachResult:
    """`summary` is the score's sentence, or the reason that there is no score."""

    file: str
    fleet: str
    tail: str | None
    approach: Approach
    window: Recording
    landing: Landing | None
    summary: str = ""
    cohort: str | None = None
    score: Score | None = None
    sensors: SensorResult | None = None
    sensor_findings: list[Finding] = field(default_factory=list)

    @property
    def airport(self) -> str | None:
        return self.approach.airport

    @property
    def fleet_key(self) -> str:
        return identity(self.fleet, self.window.simulated)

    @property
    def findings(self) -> list[Finding]:
        unusual = self.score.finding(self.approach.touchdown_s) if self.score else None
        if unusual and self.sensor_findings:
            fault = max(self.sensor_findings, key=lambda finding: finding.score)
            unusual = replace(
                unusual, summary=f"{unusual.summary} {overlapping_fault(fault.summary)}"
            )
        return [*([unusual] if unusual else []), *self.sensor_findings]

    @property
    def level(self) -> Level:
        return self.score.level if self.score else Level.UNSCORED


@dataclass
class TakeoffResult:
    file: str
    fleet: str
    tail: str | None
    climb: Climb
    summary: str = ""
    cohort: str | None = None
    score: Score | None = None

    @property
    def window(self) -> Recording:
        return self.climb.window

    @property
    def airport(self) -> str | None:
        return self.climb.airport

    @property
    def findings(self) -> list[Finding]:
        found = self.score and self.score.finding(self.climb.lift_off_s, TAKEOFF)
        return [found] if found else []


@dataclass
class Batch:
    """Add files one by one, then run detectors over all of them.

    Only what the named `detectors` need is kept of each file.
    """

    aircraft_type: str | None = None
    ignore: Collection[str] = ()
    detectors: Collection[str] = ("lof", "nadca", "stc", "davac", "futura")
    files: list[FileResult] = field(default_factory=list)
    flights: list[FlightResult] = field(default_factory=list)
    approaches: list[ApproachResult] = field(default_factory=list)
    parameter_names: set[str] = field(default_factory=set)
    options: Options = field(default_factory=Options)
    profile: Profile | None = None
    takeoffs: list[TakeoffResult] = field(default_factory=list)
    _first_with: dict[str, str] = field(default_factory=dict)
    _sketches: list[tuple[str, Sketch]] = field(default_factory=list)

    def add(self, source: Source) -> FileResult:
        try:
            outcome = self._segment(source.name, source.read(self.options))
        except UnreadableFileError as error:
            outcome = UploadStatus.REJECTED, str(error)
        except Exception as error:  # a fault of ours on one file must not cost the others
            outcome = UploadStatus.REJECTED, f"reading it failed: {type(error).__name__}: {error}"
        self.files.append(FileResult(source.name, *outcome))
        return self.files[-1]

    def _segment(self, name: str, recording: Recording) -> tuple[UploadStatus, str]:
        fingerprint = recording.fingerprint()
        if fingerprint in self._first_with:
            return UploadStatus.DUPLICATE, duplicate_message(self._first_with[fingerprint])
        flights = find_flights(recording)
        if not flights:
            return UploadStatus.NO_FLIGHT, why_no_flight(recording)
        sketches = [sketch(recording, flight) for flight in flights]
        twins = [next((n for n, s in self._sketches if s.matches(new)), None) for new in sketches]
        flights = [flight for flight, twin in zip(flights, twins, strict=True) if twin is None]
        if not flights:
            return UploadStatus.DUPLICATE, twin_message(twins[0] or "")
        self._first_with[fingerprint] = name
        self._sketches += [(name, each) for each in sketches]
        self.parameter_names |= {n for p in recording.parameters for n in (p.source, p.name) if n}
        fleet = fleet_type(recording, self.aircraft_type)
        self.approaches += [
            ApproachResult(
                name,
                fleet,
                recording.tail,
                found,
                approach_window(recording, found),
                read_landing(recording, found, self.ignore)
                if "nadca" in self.detectors and found.kind is not ApproachKind.GO_AROUND
                else None,
            )
            for flight in flights
            for found in flight.approaches
        ]
        self.takeoffs += [
            TakeoffResult(name, fleet, recording.tail, climb)
            for flight in (flights if TAKEOFF in self.detectors else ())
            for climb in climbs(recording, flight)
        ]
        whole = {"stc", "davac"} & set(self.detectors)
        parameters = modelled(recording, ignore=self.ignore) if whole else []
        motion = [
            p for p in recording.parameters if "futura" in self.detectors and p.name in MOTION
        ]
        source = name, fleet, recording.tail, recording.simulated, fingerprint
        for flight in flights:
            checked = (
                check_limits(recording, flight, self.profile)
                if "events" in self.detectors
                else None
            )
            self.flights.append(
                FlightResult(*source, flight, parameters, motion=motion, events=checked)
            )
        return UploadStatus.IMPORTED, imported_message(flights)

    def run_lof(self, method: Method = "views") -> None:
        def as_published(windows: Sequence[Recording]) -> list[Score]:
            return LofTukey(self.ignore).score(windows).scores

        for result in self.approaches:
            result.summary = cohorts.why_not_comparable(result.approach.kind, result.window) or ""
        score = as_published if method == "published" else LofViews(self.ignore).score
        _score_cohorts([r for r in self.approaches if not r.summary], score, "landings")

    def run_takeoffs(self) -> None:
        _score_cohorts(self.takeoffs, LofViews(self.ignore, CLIMB).score, "take-offs")

    def run_nadca(self, normal: "Batch", tell: Callable[[str], None] = lambda _: None) -> None:
        """Check every landing, with a baseline trained on `normal`'s landings of the same fleet."""
        detectors: dict[str, Nadca] = {}
        for result in self.approaches:
            if result.landing is None:
                continue
            if result.fleet_key not in detectors:
                detectors[result.fleet_key] = Nadca(normal.train_nadca(result, tell))
            check = detectors[result.fleet_key].check(result.landing)
            result.sensor_findings = list(check.findings().values())
            result.sensors = SensorResult(
                "lstm" if detectors[result.fleet_key].baseline.axes else "kinematic",
                {axis: traces.checked for axis, traces in check.axes.items()},
            )

    def train_nadca(self, like: ApproachResult, tell: Callable[[str], None]) -> Baseline | None:
        peers = [r for r in self.approaches if r.fleet_key == like.fleet_key and r.landing]
        cause = f"training needs {LEAST_LANDINGS} of its landings in --baseline, not {len(peers)}"
        if len(peers) >= LEAST_LANDINGS:
            from flightsift.detectors.nadca import training  # loads torch

            tell(f"{like.fleet}: training on {len(peers)} landings")
            landings = [peer.landing for peer in peers if peer.landing]
            try:
                return training.train(landings, [peer.file for peer in peers]).baseline
            except training.TooFewLandingsError as error:
                cause = str(error)
        tell(f"{like.fleet}: the kinematic predictor stands in: {cause}")
        return None

    @property
    def findings(self) -> list[tuple[str, Finding]]:
        found = [
            (result.file, finding)
            for results in (self.approaches, self.takeoffs)
            for result in results
            for finding in result.findings
        ]
        return found + [
            (flight.file, finding)
            for flight in self.flights
            for scan in (*flight.scans.values(), flight.turbulence, flight.events)
            if scan is not None and not isinstance(scan, str)
            for finding in scan.findings()
        ]


def _score_cohorts(
    everyone: Sequence[ApproachResult | TakeoffResult],
    score: Callable[[Sequence[Recording]], list[Score]],
    what: str,
) -> None:
    fleets = defaultdict(list)
    for result in everyone:
        fleets[identity(result.fleet, result.window.simulated)].append(result)
    for results in fleets.values():
        for result in results:
            result.summary = cohorts.why_unscored(len(results), what)
        for cohort in cohorts.plan_cohorts([(r.tail, r.airport) for r in results]):
            scores = score([results[i].window for i in cohort.members])
            by_member = dict(zip(cohort.members, scores, strict=True))
            for member in cohort.scored:
                result = results[member]
                result.cohort = cohorts.cohort_name(result.fleet, cohort.tail, cohort.airport)
                result.score, result.summary = by_member[member], by_member[member].summary
