"""A loss of power, a rejected take-off, and flights that do not end as planned."""

from dataclasses import replace

import numpy as np

from flightsift.detectors.events.distress import measure_distress
from flightsift.detectors.events.signals import Readings
from flightsift.flying.manoeuvres import AirWork
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.power_loss import PowerLoss
from flightsift.flying.resampled import ResampledFlight, highest, known, lowest
from flightsift.limits.readings import Reading, gather
from flightsift.limits.wording import clause, feet
from flightsift.recording.wording import format_duration
from flightsift.segmentation import Approach, ApproachKind
from flightsift.segmentation.airports import bundled_airports
from flightsift.segmentation.rejected_takeoff import find_rejected_takeoffs
from flightsift.segmentation.runway_frame import GEOD

_TOGETHER_S = 10
_SOON_AFTER_LIFT_OFF_S = 180
_TURN_BACK_S = 1200
# A piston aircraft's local flight is no return, unless it is hardly longer than a circuit.
_RETURN_S = {"piston": 600, "turbine": 1800}
_OWN_STRIP_M = 1500
_ROLL_TO_A_STOP_S = 40


def measure_emergencies(work: AirWork, trains: bool, upset: Reading | None) -> Readings:
    """Find rejected take-offs, power losses and unplanned endings in a flight.

    `trains` says whether the fleet flies exercises, and `upset` holds the flight's upsets.
    """
    sampled, found = work.sampled, {"rejected_speed": _rejected_takeoffs(work.sampled)}
    if not sampled.airborne.any():
        return found
    losses = work.real_losses(trains)
    if work.engines:
        found["power_lost"] = gather(sampled, _power_losses(work, losses))
    if known(sampled["latitude"] + sampled["longitude"]):
        found |= {"off_airport_landings": _off_airport(sampled), "diversions": _diversion(sampled)}
        found["returns"] = _return(work)
    if known(sampled.climb):
        found["distress"] = measure_distress(work, losses, upset)
    return found


def after_lift_off(sampled: ResampledFlight, at_s: float) -> str:
    """Return words such as "40 s after lift-off" for a time, or "" after three minutes."""
    since = [at_s - each for each, _ in sampled.lift_offs]
    soon = [seconds for seconds in since if 0 <= seconds < _SOON_AFTER_LIFT_OFF_S]
    return f"{format_duration(soon[-1])} after lift-off" if soon else ""


def _power_losses(work: AirWork, losses: list[PowerLoss]) -> list[Reading]:
    """Return an occurrence for each loss of power. Engines that fail together count once."""
    sampled, groups = work.sampled, list[list[PowerLoss]]()
    for loss in losses:
        if groups and loss.spell[0] - groups[-1][0].spell[0] <= _TOGETHER_S * RATE_HZ:
            groups[-1].append(loss)
        else:
            groups.append([loss])
    found = []
    for group in groups:
        worst = max(group, key=lambda loss: np.nan_to_num(loss.lost))
        spell = group[0].spell[0], max(loss.spell[1] for loss in group)
        start_s, end_s = sampled.span(spell)
        percent = max(round(100 * float(np.nan_to_num(worst.lost)), -1), 10)
        much = "all power" if worst.lost == 1 else f"about {min(percent, 90):.0f}% of the power"
        much = "some power" if np.isnan(worst.lost) else much
        lost = clause(f"{_engine_names(work, group)} lost {much}", sampled.situation(spell[0]))
        sentence = clause(lost, after_lift_off(sampled, start_s), between=", ")
        sentence = f"{clause(sentence, worst.sign, between=': ')}. {_aftermath(sampled, *spell)}"
        engines = sorted({loss.engine for loss in group}, key=lambda engine: engine.number)
        shown = [name for engine in engines for name in engine.names()[:2]]
        shown += group[0].engine.names()[2:] if len(group) == 1 else []
        shown += [f"egt_{engines[0].number}_1"] * bool(np.isnan(worst.lost))
        reading = Reading(percent, start_s, end_s=end_s, sentence=sentence)
        found.append(replace(reading, parameters=(*shown, "airspeed")))
    return found


def _engine_names(work: AirWork, group: list[PowerLoss]) -> str:
    numbers, count = sorted({loss.engine.number for loss in group}), len(work.engines)
    if len(numbers) == count:
        return {1: "the engine", 2: "both engines"}.get(count, f"all {count} engines")
    return f"engine{'s' * (len(numbers) > 1)} {' and '.join(map(str, numbers))}"


def _aftermath(sampled: ResampledFlight, start: int, end: int) -> str:
    """Say whether the power came back, and how the flight ended."""
    start_s, end_s = sampled.span((start, end))
    back = sampled.airborne[end : end + 10 * RATE_HZ].sum() == 10 * RATE_HZ
    said = f"Power came back after {format_duration(end_s - start_s)}. " if back else ""
    landings = [a for a in _landings(sampled) if a.touchdown_s > start_s]
    if not landings:
        later = format_duration(sampled.flight.end_s - start_s)
        return f"{said}The recording ends in the air {later} later."
    landing = landings[0]
    before = [a.airport for a in sampled.flight.approaches if a.touchdown_s < start_s]
    came_from = before[-1] if before else sampled.flight.departure
    left_s = max((at_s for at_s, _ in sampled.lift_offs if at_s <= start_s + 30), default=-np.inf)
    if is_off_airport(sampled, landing):
        how = "landed off any airport"
    elif came_from and came_from == landing.airport and landing.touchdown_s - left_s < _TURN_BACK_S:
        how = f"turned back and landed at {landing.airport}"
    else:
        how = clause("landed", f"at {landing.airport}" if landing.airport else "")
    return f"{said}It {how} {format_duration(landing.touchdown_s - start_s)} later."


def _landings(sampled: ResampledFlight) -> list[Approach]:
    return [a for a in sampled.flight.approaches if a.kind.touches]


def _rejected_takeoffs(sampled: ResampledFlight) -> Reading | None:
    flight = sampled.flight
    has_speed = known(sampled.first("ground_speed", "airspeed"))
    if not (has_speed and sampled.phase("taxi", "takeoff").any()):
        return None
    found = []
    for run in find_rejected_takeoffs(sampled.path):
        if flight.start_s <= run.fastest_s <= flight.end_s:
            speed = f"{run.speed_kt:.0f} kt{'' if run.by_airspeed else ' over the ground'}"
            stopped = f"slowed to 20 kt in {format_duration(run.end_s - run.fastest_s)}"
            sentence = f"stopped the take-off at {speed}, and {stopped}."
            # The decision comes a few seconds before the speed stops rising.
            began_s = float(max(run.fastest_s - 4, run.start_s))
            found.append(Reading(run.speed_kt, began_s, end_s=run.end_s, sentence=sentence))
    return gather(sampled, found)


def is_off_airport(sampled: ResampledFlight, landing: Approach) -> bool:
    """Whether a landing ended for good away from any airport and from the take-off point."""
    at = sampled.index(landing.touchdown_s)
    north, east = sampled.path.place_at(sampled.times)
    on_a_runway = landing.runway is not None and landing.runway.surveyed
    if on_a_runway or np.isnan(north[at] + east[at]):
        return False
    # The speeds go on past the flight's end, which is its last movement, to show the standstill.
    speed = sampled.path.ground_speed_kt[int(landing.touchdown_s) :]
    speed = speed[: int(sampled.flight.end_s - landing.touchdown_s) + _ROLL_TO_A_STOP_S]
    # An aircraft that taxis on has landed on an unlisted runway, and not in a field.
    taxied = ((speed > 3) & (speed < 25)).sum() > _ROLL_TO_A_STOP_S
    if sampled.airborne[at + 10 * RATE_HZ :].any() or not lowest(speed) < 10 or taxied:
        return False
    for start in (sampled.index(at_s) for at_s, _ in sampled.lift_offs[:1]):
        metres = GEOD.inv(east[start], north[start], east[at], north[at])[2]
        if landing.airport is None and metres < _OWN_STRIP_M:
            return False
    return landing.airport is None or not bundled_airports().holds(north[at], east[at])


def _off_airport(sampled: ResampledFlight) -> Reading:
    found = []
    for landing in _landings(sampled)[-1:]:
        if is_off_airport(sampled, landing):
            at_s = landing.touchdown_s
            where = f"off the runways of {landing.airport}" if landing.airport else "on no airport"
            speed = sampled.situation(min(sampled.index(at_s) + 1, len(sampled.times) - 1))
            sentence = f"{clause('came down', where, speed)}, and stayed there."
            found.append(Reading(1, at_s, end_s=at_s + 10, sentence=sentence))
    return gather(sampled, found)


def _return(work: AirWork) -> Reading:
    sampled, flight, found = work.sampled, work.sampled.flight, []
    piston = work.is_piston or not highest(sampled.speed) > 160
    start_s, end_s = flight.airborne
    same = flight.departure and flight.departure == flight.arrival and len(_landings(sampled)) == 1
    if same and 45 < end_s - start_s < _RETURN_S["piston" if piston else "turbine"]:
        top = highest(sampled.above_field[sampled.airborne])
        back = f"landed back at {flight.arrival} {format_duration(end_s - start_s)} after take-off"
        sentence = f"{back}, having climbed to {feet(top)}" if np.isfinite(top) else back
        found.append(Reading(1, start_s, end_s=end_s, sentence=f"{sentence}."))
    return gather(sampled, found)


def _diversion(sampled: ResampledFlight) -> Reading:
    """Find a landing at another airport after a missed approach.

    No flight plan is recorded, so no other diversion shows.
    """
    found = []
    if len(approaches := sampled.flight.approaches) >= 2:
        missed, last = approaches[-2:]
        apart = missed.airport and last.airport and missed.airport != last.airport
        if apart and (missed.kind, last.kind) == (ApproachKind.GO_AROUND, ApproachKind.LANDING):
            at_s, later = missed.touchdown_s, format_duration(last.touchdown_s - missed.touchdown_s)
            where = sampled.situation(sampled.index(at_s))
            went = clause(f"went around at {missed.airport}", where)
            sentence = f"{went}, and landed at {last.airport} {later} later."
            found.append(Reading(1, at_s, end_s=at_s + 60, sentence=sentence))
    return gather(sampled, found)
