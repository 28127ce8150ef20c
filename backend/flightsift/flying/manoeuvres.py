"""Find the manoeuvres that pilots practise.

These are stalls, spins, slow flight, steep turns, simulated engine failures, circuits and run-ups.
Whether a manoeuvre was practice depends on the fleet: see `Manoeuvre.is_practice`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from flightsift.flying.aircraft import Aircraft
from flightsift.flying.engines import engines_of, onset
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.power_loss import PowerLoss, find_power_losses
from flightsift.flying.resampled import (
    IndexRange,
    ResampledFlight,
    highest,
    known,
    lowest,
    spells,
    typical,
)
from flightsift.flying.stalls import can_show_stalls, find_spins, find_stalls
from flightsift.recording import Recording
from flightsift.segmentation import Flight

# Turns about a point and forced landings are practised down to 500 ft. This allows for a late
# recovery.
_LOW_WORK_FT = 400
RECOVERY_S = 12
_STEEP_DEG, _STEEP_TURN_DEG = 40, 150
_LONGEST_CIRCUIT_S, _HIGHEST_CIRCUIT_FT = 720, 1800
_SHUT_DOWN_ABOVE_FT = 3000
# Idle power, as a share of the flight's highest fuel flow.
_IDLE = 0.2


class Kind(StrEnum):
    STALL = "stall"
    SPIN = "spin"
    SLOW_FLIGHT = "slow_flight"
    STEEP_TURN = "steep_turn"
    SIMULATED_ENGINE_FAILURE = "simulated_engine_failure"
    CIRCUIT = "circuit"
    RUN_UP = "run_up"

    @property
    def is_exercise(self) -> bool:
        """Whether this is a training exercise, unlike the circuits and run-ups of any flight."""
        return self not in (Kind.CIRCUIT, Kind.RUN_UP)


@dataclass(frozen=True)
class Manoeuvre:
    """One manoeuvre. `safe` says that the height was safe for this kind of manoeuvre.

    `lowest_ft` is the least height of the manoeuvre and its recovery. It is above the ground, or
    above sea level where the ground is not known.
    """

    kind: Kind
    start_s: float
    end_s: float
    lowest_ft: float
    safe: bool

    def is_practice(self, fleet_trains: bool) -> bool:
        """Whether the manoeuvre was routine: a circuit, a run-up, or safe training.

        An exercise counts only at a safe height, and in a fleet that trains pilots.
        """
        return not self.kind.is_exercise or (self.safe and fleet_trains)


def find_manoeuvres(
    recording: Recording, flight: Flight, aircraft: Aircraft | None = None
) -> list[Manoeuvre]:
    """Return a flight's manoeuvres in the order of time."""
    return AirWork(ResampledFlight(recording, flight, aircraft)).manoeuvres


class AirWork:
    """A flight's manoeuvres, stalls and losses of power."""

    def __init__(self, sampled: ResampledFlight) -> None:
        self.sampled, self.engines = sampled, engines_of(sampled)
        self.stalls, self.power_losses = find_stalls(sampled), find_power_losses(self.engines)

    @cached_property
    def manoeuvres(self) -> list[Manoeuvre]:
        sampled, high = self.sampled, self.sampled.aircraft.safe_height_ft
        failures = [loss.spell for loss in self.power_losses if self.may_be_simulated(loss)]
        kinds = {
            Kind.STALL: (self.stalls, high),
            Kind.SPIN: (find_spins(sampled, self.stalls), high),
            Kind.SLOW_FLIGHT: (self._slow_flight(), high * 2 / 3),
            Kind.STEEP_TURN: (self._steep_turns(), _LOW_WORK_FT),
            Kind.SIMULATED_ENGINE_FAILURE: (failures + list(self._glides()), _LOW_WORK_FT),
            Kind.CIRCUIT: (list(self._circuits()), -np.inf),
            Kind.RUN_UP: (self._run_ups(), -np.inf),
        }
        found = []
        for kind, (flown, safe_ft) in kinds.items():
            for start, end in flown:
                least, at_most = self._lowest(kind, start, end)
                span = sampled.span((start, end))
                found.append(Manoeuvre(kind, *span, least, not at_most < safe_ft))
        return sorted(found, key=lambda each: each.start_s)

    def _lowest(self, kind: Kind, start: int, end: int) -> tuple[float, float]:
        """Return the lowest height of a manoeuvre and its recovery, and the most it may have been.

        An engine may rightly stay throttled back down to a runway, so that part is left out.
        """
        sampled = self.sampled
        flown = np.arange(start, min(end + RECOVERY_S * RATE_HZ, len(sampled.times)))
        counted = sampled.away if kind is Kind.SIMULATED_ENGINE_FAILURE else sampled.airborne
        flown = np.append(start, flown[counted[flown]])
        heights = sampled.clearance[flown]
        return lowest(heights), lowest(heights + np.nan_to_num(sampled.height_doubt[flown]))

    @property
    def is_lesson(self) -> bool:
        """Whether a piston aircraft flew three or more exercises at a safe height."""
        exercises = [m for m in self.manoeuvres if m.kind.is_exercise]
        return self.is_piston and sum(each.safe for each in exercises) >= 3

    @property
    def is_piston(self) -> bool:
        return any(engine.is_piston for engine in self.engines)

    def can_show(self, kind: Kind) -> bool:
        """Whether the recording has the parameters needed to recognise this kind of manoeuvre."""
        sampled = self.sampled
        if kind is Kind.RUN_UP:
            taxied = bool(sampled.phase("taxi").any())
            return self.is_piston and taxied and known(sampled["ground_speed"])
        turns = known(sampled["roll"] + sampled.turn_rate)
        shown = {
            Kind.STALL: can_show_stalls(sampled),
            Kind.SPIN: can_show_stalls(sampled) and turns,
            Kind.SLOW_FLIGHT: known(sampled.speed + sampled.climb + sampled.stall_kt),
            Kind.STEEP_TURN: turns,
            Kind.SIMULATED_ENGINE_FAILURE: len(self.engines) > 1 or self.is_piston,
            Kind.CIRCUIT: known(sampled.above_field),
        }
        return shown[kind] and bool(sampled.airborne.any())

    def may_be_simulated(self, loss: PowerLoss) -> bool:
        """Whether a loss of power could be a simulated engine failure.

        That means one engine of several was throttled back, or was shut down high up and restarted.
        """
        start, end = loss.spell
        overlapping = [e for e in self.power_losses if e.spell[0] < end and e.spell[1] > start]
        if len(self.engines) < 2 or len(overlapping) > 1:
            return False
        high = lowest(self.sampled.clearance[start:end]) >= _SHUT_DOWN_ABOVE_FT
        restarted = self.sampled.airborne[end : end + 60 * RATE_HZ].sum() == 60 * RATE_HZ
        return loss.throttled or (loss.engine.is_piston and high and restarted)

    def real_losses(self, fleet_trains: bool) -> list[PowerLoss]:
        """Return the losses of power that were not made on purpose.

        A recorded power lever can prove that a loss was deliberate. Without a lever, a loss counts
        as deliberate only at a safe height in a fleet that trains pilots.
        """

        def on_purpose(loss: PowerLoss) -> bool:
            by_lever = loss.throttled and known(loss.engine.lever)
            safe = not self.sampled.clearance[loss.spell[0]] < _LOW_WORK_FT
            return self.may_be_simulated(loss) and (by_lever or (fleet_trains and safe))

        return [loss for loss in self.power_losses if not on_purpose(loss)]

    def _slow_flight(self) -> list[IndexRange]:
        sampled = self.sampled
        # A stall speed estimated from the flight is with flap, and so is lower than a stated one. A
        # jet may fly level close to that speed.
        margin = 1.0 if not self.is_piston else 1.2 if sampled.aircraft.stall_kt else 1.28
        slow = (sampled.speed < margin * sampled.stall_kt) & (sampled.clearance > _LOW_WORK_FT)
        slow &= sampled.airborne & ~sampled.phase("approach", "go_around")
        slow &= ~sampled.mask(self.stalls)
        return [
            (start, end)
            for start, end in spells(slow, 30, bridged_s=4)
            if abs(typical(sampled.climb[start:end])) < 250
        ]

    def _steep_turns(self) -> list[IndexRange]:
        sampled = self.sampled
        bank, spinning = np.abs(sampled["roll"]), sampled.mask(self.stalls, margin_s=3)
        return [
            (start, end)
            for start, end in spells((bank >= _STEEP_DEG - 5) & sampled.airborne, 8, bridged_s=1)
            if typical(bank[start:end]) >= _STEEP_DEG
            and sampled.turned_deg((start, end)) >= _STEEP_TURN_DEG
            and not spinning[start]
        ]

    def _glides(self) -> Iterator[IndexRange]:
        """Yield a single's practice forced landings: cruise power to idle, then a long glide."""
        if len(self.engines) != 1 or not self.engines[0].is_piston:
            return
        sampled, engine = self.sampled, self.engines[0]
        lost = sampled.mask([loss.spell for loss in self.power_losses])
        stalling = sampled.mask(self.stalls)
        idling = (engine.share < _IDLE) & sampled.airborne & ~lost
        for start, end in spells(idling, 45, bridged_s=8):
            abrupt = highest(engine.share[max(start - 10 * RATE_HZ, 0) : start + 1]) > 0.35
            gliding = typical(sampled.speed[start:end]) < 1.75 * sampled.stall_kt
            down_ft = sampled.altitude[start] - lowest(sampled.altitude[start:end])
            from_height = down_ft > 500 and sampled.height[start] > 1200
            if abrupt and gliding and from_height and not stalling[start:end].any():
                yield onset(engine.share, start, within_s=10), end

    def _circuits(self) -> Iterator[IndexRange]:
        """Yield the sample range of each circuit, from a runway back to the same airfield."""
        sampled, approaches = self.sampled, self.sampled.flight.approaches
        for number, approach in enumerate(approaches):
            before = approaches[number - 1] if number else None
            lifted = [at_s for at_s, _ in sampled.lift_offs if at_s < approach.touchdown_s]
            left_s = max([*lifted, before.touchdown_s if before else -np.inf])
            same = (before.airport if before else sampled.flight.departure) == approach.airport
            if same and 60 < approach.touchdown_s - left_s < _LONGEST_CIRCUIT_S:
                start, end = sampled.index(left_s), sampled.index(approach.touchdown_s)
                if highest(sampled.above_field[start:end]) < _HIGHEST_CIRCUIT_FT:
                    yield start, end

    def _run_ups(self) -> list[IndexRange]:
        sampled = self.sampled
        speeds = [engine.rpm for engine in self.engines if engine.is_piston]
        if not speeds:
            return []
        revving = np.fmax.reduce(speeds) > 0.6 * highest(np.fmax.reduce(speeds))
        standing = sampled.phase("taxi") & (sampled["ground_speed"] < 2)
        return spells(revving & standing, 12, bridged_s=20)
