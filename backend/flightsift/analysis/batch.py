"""The workers' analysis, on files, with no server and nothing stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from flightsift.detectors import Finding, Level
from flightsift.detectors.lof_tukey import cohorts
from flightsift.detectors.lof_tukey.detector import LofTukey, Score
from flightsift.fleets.naming import fleet_type, identity
from flightsift.formats import UnreadableFileError, archive, check_size, read_recording
from flightsift.recording import Recording
from flightsift.segmentation import Approach, find_flights
from flightsift.segmentation.flights import why_no_flight
from flightsift.segmentation.window import approach_window
from flightsift.uploads.status import UploadStatus, duplicate_message, imported_message


@dataclass(frozen=True)
class Source:
    """A file's base name, and its bytes or the reason that there are none."""

    name: str
    content: bytes | UnreadableFileError

    def read(self) -> Recording:
        if isinstance(self.content, UnreadableFileError):
            raise self.content
        return read_recording(self.content)


def sources(paths: Iterable[Path]) -> Iterator[Source]:
    """Every file in these files, folders and archives, one in memory at a time."""
    for path in paths:
        if not path.is_dir():
            yield from _file(path)
            continue
        files = [
            p for p in sorted(path.rglob("*")) if p.is_file() and not archive.is_clutter(str(p))
        ]
        if not files:
            yield Source(path.resolve().name, UnreadableFileError("a folder with no files in it"))
        for file in files:
            yield from _file(file)


def _file(path: Path) -> Iterator[Source]:
    try:
        with path.open("rb") as stream:
            if not archive.is_archive(stream):
                check_size(path.stat().st_size)
                yield Source(path.name, stream.read())
                return
            for member in archive.members(stream):
                error = UnreadableFileError(member.error)
                content = member.content.read() if member.content else error
                yield Source(PurePosixPath(member.path).name, content)
    except UnreadableFileError as error:
        yield Source(path.name, error)
    except OSError as error:
        yield Source(path.name, UnreadableFileError(error.strerror or str(error)))


@dataclass(frozen=True)
class FileResult:
    name: str
    status: UploadStatus
    message: str


@dataclass
class ApproachResult:
    """`summary` is the score's sentence, or the reason that there is no score."""

    file: str
    fleet: str
    tail: str | None
    approach: Approach
    window: Recording
    summary: str = ""
    cohort: str | None = None
    score: Score | None = None

    @property
    def level(self) -> Level:
        return self.score.level if self.score else Level.UNSCORED


@dataclass
class Batch:
    """Add files one by one, then run detectors over all of them."""

    aircraft_type: str | None = None
    ignore: Collection[str] = ()
    files: list[FileResult] = field(default_factory=list)
    approaches: list[ApproachResult] = field(default_factory=list)
    findings: list[tuple[str, Finding]] = field(default_factory=list)
    parameter_names: set[str] = field(default_factory=set)
    _first_with: dict[str, str] = field(default_factory=dict)

    def add(self, source: Source) -> FileResult:
        try:
            outcome = self._segment(source.name, source.read())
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
        self._first_with[fingerprint] = name
        self.parameter_names |= {n for p in recording.parameters for n in (p.source, p.name) if n}
        fleet = fleet_type(recording, self.aircraft_type)
        self.approaches += [
            ApproachResult(name, fleet, recording.tail, found, approach_window(recording, found))
            for flight in flights
            for found in flight.approaches
        ]
        return UploadStatus.IMPORTED, imported_message(flights)

    def run_lof(self) -> None:
        fleets = defaultdict(list)
        for result in self.approaches:
            result.summary = cohorts.why_not_comparable(result.approach.kind, result.window) or ""
            if not result.summary:
                fleets[identity(result.fleet, result.window.simulated)].append(result)
        for results in fleets.values():
            self._score_fleet(results)
        for result in self.approaches:
            if finding := result.score and result.score.finding(result.approach.touchdown_s):
                self.findings.append((result.file, finding))

    def _score_fleet(self, results: list[ApproachResult]) -> None:
        for result in results:
            result.summary = cohorts.why_unscored(len(results))
        for cohort in cohorts.plan_cohorts([(r.tail, r.approach.airport) for r in results]):
            scores = LofTukey(self.ignore).score([results[i].window for i in cohort.members]).scores
            by_member = dict(zip(cohort.members, scores, strict=True))
            for member in cohort.scored:
                result = results[member]
                result.cohort = cohorts.cohort_name(result.fleet, cohort.tail, cohort.airport)
                result.score, result.summary = by_member[member], by_member[member].summary
