"""Read files into flights that are held in memory, as a server would import them."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

from flightsift.formats import Options, UnreadableFileError
from flightsift.formats.sources import Source
from flightsift.pipeline import cohorts, files
from flightsift.pipeline.failures import Failure, attempt
from flightsift.pipeline.files import Original, Outcome, UploadStatus
from flightsift.pipeline.fleets import fleet_type, identity, tail_identity
from flightsift.pipeline.protocols import FlightData, Window
from flightsift.pipeline.registry import Detector, Phase
from flightsift.recording import Recording
from flightsift.recording.packing import pack_recording, unpack_recording
from flightsift.segmentation import Flight
from flightsift.segmentation.likeness import Sketch, sketch


@dataclass(frozen=True, eq=False)
class ReadFlight:
    """A flight read from a file. `parameters` holds the catalogue and file name of each.

    `cycle` says which of the file's power cycles it is in, from 1.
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

    @property
    def fleet_key(self) -> str:
        return identity(self.fleet, self.simulated)

    @property
    def aircraft_key(self) -> str | None:
        return self.tail and tail_identity(self.tail, self.simulated)


@dataclass
class Intake:
    """The flights of the files added so far. Only what the `detectors` need is kept of each."""

    detectors: Sequence[Detector]
    aircraft_type: str | None = None
    options: Options = field(default_factory=Options)
    outcomes: list[tuple[str, Outcome]] = field(default_factory=list)
    flights: list[ReadFlight] = field(default_factory=list)
    _originals: dict[str, Original] = field(default_factory=dict)
    _sketches: list[tuple[Original, Sketch]] = field(default_factory=list)
    _fleet_of_tail: dict[str, str] = field(default_factory=dict)

    def add(self, source: Source) -> Outcome:
        outcome = attempt(self._read, source)
        if isinstance(outcome, Failure):
            outcome = Outcome(UploadStatus.REJECTED, f"reading it {outcome.error}")
        self.outcomes.append((source.name, outcome))
        return outcome

    def _read(self, source: Source) -> Outcome:
        try:
            recordings = source.read_all(self.options)
        except UnreadableFileError as error:
            return Outcome(UploadStatus.REJECTED, str(error))
        outcomes, original, sketches = [], Original(source.name), []
        for fingerprint, recording in files.by_fingerprint(recordings).items():
            if fingerprint in self._originals:
                outcomes.append(files.duplicate_of(self._originals[fingerprint]))
                continue
            outcomes.append(files.new_flights(recording, partial(self._find_twin, recording)))
            if flights := outcomes[-1].flights:
                sketches += [(original, sketch(recording, flight)) for flight in flights]
                where = source.name, recordings.index(recording) + 1
                self.flights += self._keep(*where, recording, fingerprint, flights)
                self._originals[fingerprint] = original
        self._sketches += sketches
        return files.of_whole_file(outcomes)

    def _find_twin(self, recording: Recording, flight: Flight) -> Original | None:
        new = sketch(recording, flight)
        return next((original for original, old in self._sketches if old.matches(new)), None)

    def _keep(
        self,
        name: str,
        cycle: int,
        recording: Recording,
        fingerprint: str,
        flights: Sequence[Flight],
    ) -> list[ReadFlight]:
        phases = {detector.compares for detector in self.detectors}
        load = partial(_unpack, pack_recording(recording) if None in phases else b"")
        fleet = fleet_type(recording, self.aircraft_type)
        if recording.tail:  # an aircraft stays in the fleet of its first file
            tail = tail_identity(recording.tail, recording.simulated)
            fleet = self._fleet_of_tail.setdefault(tail, fleet)
        parameters = [(p.name, p.source) for p in recording.parameters if p.valid.any()]
        kept = []
        for flight in flights:
            approaches = cohorts.approach_windows(recording, flight)
            landings = [flight.approaches[w.number - 1] for w in approaches if not w.obstacle]
            windows: dict[Phase, list[Window] | Failure] = {"approach": approaches}
            if "takeoff" in phases:
                windows["takeoff"] = attempt(cohorts.takeoff_windows, recording, flight)
            data = FlightData((fingerprint, flight.start_s), flight, landings, load)
            start = recording.start and recording.start + timedelta(seconds=flight.start_s)
            aircraft = fleet, recording.tail, recording.simulated
            kept.append(ReadFlight(name, *aircraft, start, parameters, data, windows, cycle))
        return kept


def _unpack(packed: bytes, only: Collection[str] | None = None) -> Recording:
    return unpack_recording(io.BytesIO(packed), only)
