"""What segmentation finds. Times are seconds from the recording's first sample."""

from dataclasses import dataclass
from enum import StrEnum

from flightsift.segmentation.runway_frame import Runway

# A shorter stay on the ground, such as a taxi back for another circuit, does not end a flight.
FINAL_STOP_S = 600
UNKNOWN_PHASE = "unknown"
GROUND_PHASES = ("taxi", "takeoff", "landing")


class ApproachKind(StrEnum):
    """How an approach ended. LANDING_OR_LOW_PASS is one whose recording cannot tell."""

    LANDING = "landing"
    TOUCH_AND_GO = "touch_and_go"
    LANDING_OR_LOW_PASS = "landing_or_low_pass"
    GO_AROUND = "go_around"

    @property
    def touches(self) -> bool:
        """Whether the wheels are known to have touched."""
        return self not in NOT_TOUCHED


NOT_TOUCHED = (ApproachKind.LANDING_OR_LOW_PASS, ApproachKind.GO_AROUND)


@dataclass(frozen=True)
class Approach:
    """One descent to a runway. For a go-around, `touchdown_s` is the time of the lowest point.

    `field_altitude_ft` is what the recording's own altitude reads on that runway. `method` names
    the evidence for the touchdown time. A touchdown that is `estimated` was not recorded, so
    nothing can be measured there.
    """

    kind: ApproachKind
    touchdown_s: float
    airport: str | None
    runway: Runway | None
    field_altitude_ft: float
    method: str
    estimated: bool = False


@dataclass(frozen=True)
class Phase:
    name: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Flight:
    """A flight, from departure to final stop. Either airport is None if not known."""

    start_s: float
    end_s: float
    departure: str | None
    arrival: str | None
    phases: list[Phase]
    approaches: list[Approach]

    @property
    def undivided(self) -> bool:
        """Whether too little of the recording is understood to divide the flight into phases."""
        return [phase.name for phase in self.phases] == [UNKNOWN_PHASE]

    @property
    def stayed_down(self) -> bool:
        """Whether the take-off was rejected and the aircraft never flew."""
        return [phase.name for phase in self.phases] == ["taxi"]

    @property
    def airborne_s(self) -> float:
        return 0.0 if self.stayed_down else self.airborne[1] - self.airborne[0]

    @property
    def airborne(self) -> tuple[float, float]:
        """The start of the first climb and the time of the last touchdown."""
        flown = [p for p in self.phases if p.name not in GROUND_PHASES]
        return (flown[0].start_s, flown[-1].end_s) if flown else (self.start_s, self.end_s)
