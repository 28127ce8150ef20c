"""Read files into flights that are held in memory, as a server would import them."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial

from flightsift.detectors.contract import FlightData, Window
from flightsift.detectors.entry import Detector, Phase
from flightsift.detectors.failures import Failure, attempt
from flightsift.formats import Options, UnreadableFileError
from flightsift.formats.sources import Source
from flightsift.pipeline import cohorts, copies, files
from flightsift.pipeline.copies import Whole
from flightsift.pipeline.files import Original, Outcome, UploadStatus
from flightsift.pipeline.fleets import (
    ask_which_aircraft,
    contradicts,
    fleet_type,
    identity,
    tail_apart,
    tail_identity,
)
from flightsift.recording import Recording
from flightsift.recording.packing import pack_recording, unpack_recording
from flightsift.recording.questions import Question
from flightsift.segmentation import find_flights
from flightsift.segmentation.flights import why_unchecked
from flightsift.segmentation.likeness import Piece, pieces_of
from flightsift.world import World


@dataclass(frozen=True, eq=False)
class ReadFlight:
    """A flight read from a file. `parameters` holds the catalogue and file name of each.

    `cycle` says which of the file's power cycles it is in, from 1. `unchecked` says what is
    missing, if too little of it is understood.
    """

    file: str
    fleet: str
    tail: str | None
    simulated: bool
    started_at: datetime | None
    parameters: Sequence[tuple[str | None, str]]
    data: FlightData
    windows: dict[Phase, list[Window] | Failure]
    cycle: int = 1
    unchecked: str | None = None

    @property
    def fleet_key(self) -> str:
        return identity(self.fleet, self.simulated)

    @property
    def aircraft_key(self) -> str | None:
        return self.tail and tail_identity(self.tail, self.simulated)


@dataclass(eq=False)
class _Cycle:
    """One power cycle of a file. Its samples are held packed, and decoded when they are needed."""

    file: "_File"
    number: int
    tail: str | None = None
    pieces: list[Piece] = field(default_factory=list)
    packed: bytes = b""
    decoded: Recording | None = None
    outcome: Outcome | None = None

    def load(self) -> Recording:
        self.decoded = self.decoded or _unpack(self.packed)
        return self.decoded


@dataclass(eq=False)
class _File:
    name: str
    cycles: list[_Cycle] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    refusal: str | None = None

    @property
    def outcome(self) -> Outcome:
        if self.refusal is not None:
            return Outcome(UploadStatus.REJECTED, self.refusal)
        outcome = files.of_whole_file([cycle.outcome for cycle in self.cycles if cycle.outcome])
        return replace(outcome, questions=self.questions)


@dataclass
class Intake:
    """The flights of the files added so far. Only what the `detectors` need is kept of each.

    A file that is added later can change what became of an earlier one.
    """

    detectors: Sequence[Detector]
    aircraft_type: str | None = None
    options: Options = field(default_factory=Options)
    world: World = field(default_factory=World)
    _files: list[_File] = field(default_factory=list)
    _originals: dict[str, _Cycle] = field(default_factory=dict)
    _cycles: dict[Piece, _Cycle] = field(default_factory=dict)
    _flights: dict[Piece, list[ReadFlight]] = field(default_factory=dict)
    _wholes: dict[Piece, Whole] = field(default_factory=dict)
    _fleet_of_tail: dict[str, str] = field(default_factory=dict)

    @property
    def outcomes(self) -> list[tuple[str, Outcome]]:
        return [(file.name, file.outcome) for file in self._files]

    @property
    def flights(self) -> list[ReadFlight]:
        return [flight for piece in self._cycles for flight in self._flights.get(piece, ())]

    def add(self, source: Source) -> Outcome:
        """Read one file, keep its flights, and return what became of it. A bad file raises no
        error.
        """
        self._files.append(file := _File(source.name))
        if isinstance(failure := attempt(self._read, source, file), Failure):
            file.refusal = f"reading it {failure.error}"
        return file.outcome

    def _read(self, source: Source, file: _File) -> None:
        try:
            recordings = source.read_all(self.options)
        except UnreadableFileError as error:
            file.refusal = str(error)
            return
        for recording in recordings:
            self._set_apart(recording)
        file.questions = files.questions_of(recordings)
        for fingerprint, recording in files.by_fingerprint(recordings).items():
            file.cycles.append(cycle := _Cycle(file, recordings.index(recording) + 1))
            first = self._originals.get(fingerprint)
            if first and not files.tells_more(recording, first.pieces[0].start, first.tail):
                cycle.outcome = files.duplicate_of(Original(first.file.name))
            else:
                self._take(cycle, recording, fingerprint)

    def _set_apart(self, recording: Recording) -> None:
        """Give a recording a tail of its own if its type conflicts with that of the aircraft it
        names. A server would ask, but nobody can answer here.
        """
        tail, stated = recording.tail, recording.aircraft_type
        known = tail and self._fleet_of_tail.get(tail_identity(tail, recording.simulated))
        if tail and stated and known and contradicts(stated, known):
            recording.questions.append(ask_which_aircraft(tail, stated, known))
            recording.tail = tail_apart(tail, stated)

    def _take(self, cycle: _Cycle, recording: Recording, fingerprint: str) -> None:
        """Add a recording's flights, and merge each with any copies and parts of it in earlier
        files.
        """
        if flights := find_flights(recording):
            cycle.packed, cycle.tail = pack_recording(recording), recording.tail
            aircraft = recording.tail and tail_identity(recording.tail, recording.simulated)
            cycle.pieces = pieces_of(recording, flights, fingerprint, aircraft, cycle.load)
            self._cycles |= dict.fromkeys(cycle.pieces, cycle)
            self._originals.setdefault(fingerprint, cycle)
        cycle.decoded, changed = recording, {cycle}
        for piece in cycle.pieces:
            group = copies.group_of(piece, list(self._cycles))
            whole = copies.whole_of(sorted(group, key=list(self._cycles).index))
            for each in group:
                self._flights[each] = self._keep(whole) if each is whole.fullest else []
                changed.add(self._cycles[each])
            # Its samples are not held with it.
            bare = replace(whole, recording=replace(whole.recording, parameters=[]))
            self._wholes |= dict.fromkeys(group if len(group) > 1 else (), bare)
        for one in changed:
            file_of = partial(self._other_file, one.file)
            one.outcome = files.outcome_of(one.load(), one.pieces, self._wholes, file_of)
        for one in (cycle, *self._cycles.values()):
            one.decoded = None

    def _other_file(self, own: _File, piece: Piece) -> Original | None:
        file = self._cycles[piece].file
        return None if file is own else Original(file.name)

    def _keep(self, whole: Whole) -> list[ReadFlight]:
        cycle, recording = self._cycles[whole.fullest], whole.recording
        phases = {detector.compares for detector in self.detectors}
        load = partial(_unpack, pack_recording(recording) if whole.is_joined else cycle.packed)
        fleet = fleet_type(recording, self.aircraft_type)
        if recording.tail:  # an aircraft stays in the fleet of its first file
            tail = tail_identity(recording.tail, recording.simulated)
            fleet = self._fleet_of_tail.setdefault(tail, fleet)
        parameters = [(p.name, p.source) for p in recording.parameters if p.valid.any()]
        kept = []
        for flight in whole.flights:
            approaches = cohorts.approach_windows(recording, flight)
            landings = [flight.approaches[w.number - 1] for w in approaches if not w.obstacle]
            windows: dict[Phase, list[Window] | Failure] = {"approach": approaches}
            if "takeoff" in phases:
                windows["takeoff"] = attempt(cohorts.takeoff_windows, recording, flight)
            key = whole.fingerprint, flight.start_s
            data = FlightData(key, flight, landings, load, world=self.world)
            start = recording.start and recording.start + timedelta(seconds=flight.start_s)
            about = cycle.file.name, fleet, recording.tail, recording.simulated, start
            unchecked = why_unchecked(recording, flight)
            kept.append(ReadFlight(*about, parameters, data, windows, cycle.number, unchecked))
        return kept


def _unpack(packed: bytes, only: Collection[str] | None = None) -> Recording:
    return unpack_recording(io.BytesIO(packed), only)
