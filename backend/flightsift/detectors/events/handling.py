"""Stalls, spins, upsets and the states that lead to them, and the manoeuvres of a lesson."""

from dataclasses import replace

import numpy as np

from flightsift.detectors.events.emergencies import after_lift_off
from flightsift.detectors.events.signals import Readings, known_at
from flightsift.flying import stalls
from flightsift.flying.manoeuvres import RECOVERY_S, AirWork, Kind, Manoeuvre
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import (
    IndexRange,
    ResampledFlight,
    highest,
    known,
    lowest,
    spells,
    steadied,
)
from flightsift.limits.readings import Reading, gather, occurrence, worst
from flightsift.limits.wording import amount, clause, feet
from flightsift.recording import Array, Mask
from flightsift.recording.wording import format_duration

_KEYS = {
    Kind.STALL: "stall_grade",
    Kind.SPIN: "spin_grade",
    Kind.SLOW_FLIGHT: "slow_flight_grade",
    Kind.STEEP_TURN: "steep_turn_grade",
    Kind.SIMULATED_ENGINE_FAILURE: "simulated_failure_grade",
    Kind.CIRCUIT: "circuits",
    Kind.RUN_UP: "run_ups",
}
_LOW_ENERGY_MARGIN, _LOW_ENERGY_SINK = 1.1, 700
_SKID_G = 0.05
_NOTICED_FT = 50


def practised(work: AirWork, trains: bool) -> Mask:
    """Return which samples belong to a practice manoeuvre, or lie within 12 s of one."""
    sampled, kinds = work.sampled, (Kind.STALL, Kind.SPIN, Kind.STEEP_TURN, Kind.SLOW_FLIGHT)
    flown = [m for m in work.manoeuvres if m.kind in kinds and m.is_practice(trains)]
    return sampled.mask([_spell(sampled, each) for each in flown], RECOVERY_S)


def measure_handling(work: AirWork, trains: bool, practice: Mask) -> Readings:
    """Find a flight's stalls, spins, exercises, upsets, low-energy states and skids.

    `practice` is the mask that `practised` returns.
    """
    sampled, found = work.sampled, Readings()
    for kind, key in _KEYS.items():
        if work.can_show(kind):
            flown = [each for each in work.manoeuvres if each.kind is kind]
            if kind is Kind.SIMULATED_ENGINE_FAILURE:
                real = [sampled.span(loss.spell)[0] for loss in work.real_losses(trains)]
                flown = [each for each in flown if each.start_s not in real]
            found[key] = gather(
                sampled, [_manoeuvre_reading(work, each, trains, len(flown)) for each in flown]
            )
    heights = [
        known_at(each.lowest_ft, each.start_s) for each in work.manoeuvres if each.kind.is_exercise
    ]
    found["exercise_height"] = worst(heights, lowest=True) if known(sampled.height) else None
    if sampled.airborne.any():
        found["upset_time"] = _upsets(sampled, practice)
        found |= {"low_energy_time": _low_energy(work), "skid": _skids(sampled)}
    return found


def _spell(sampled: ResampledFlight, manoeuvre: Manoeuvre) -> IndexRange:
    start = sampled.index(manoeuvre.start_s)
    return start, max(sampled.index(manoeuvre.end_s), start + 1)


def _manoeuvre_reading(work: AirWork, manoeuvre: Manoeuvre, trains: bool, count: int) -> Reading:
    practice = manoeuvre.is_practice(trains)
    grade = 1 if practice else 2 if manoeuvre.safe else 3
    return Reading(
        grade if manoeuvre.kind.is_exercise else count,
        manoeuvre.start_s,
        end_s=manoeuvre.end_s,
        sentence=f"{clause(_sentence(work, manoeuvre), _lowest(work, manoeuvre), between='; ')}.",
        practice=practice,
    )


def _lowest(work: AirWork, manoeuvre: Manoeuvre) -> str:
    """Say how low an exercise went, if that is known and is much lower than where it began."""
    sampled = work.sampled
    lower = sampled.height[sampled.index(manoeuvre.start_s)] - manoeuvre.lowest_ft >= _NOTICED_FT
    low = f"its lowest height was {feet(max(manoeuvre.lowest_ft, 0))}"
    return low if manoeuvre.kind.is_exercise and lower else ""


def _sentence(work: AirWork, manoeuvre: Manoeuvre) -> str:
    sampled, spell = work.sampled, _spell(work.sampled, manoeuvre)
    flown, lasted = slice(*spell), f"for {format_duration(manoeuvre.end_s - manoeuvre.start_s)}"
    when = clause(lasted, sampled.situation(spell[0]))
    turned = sampled.turned_deg(spell)
    match manoeuvre.kind:
        case Kind.STALL:
            return _stall(sampled, spell, when)
        case Kind.SPIN:
            spun = f"spun through {round(turned, -1):.0f}° {when}"
            return clause(spun, _height_lost(sampled, spell), between="; ")
        case Kind.SLOW_FLIGHT:
            return f"flew {when}, down to {lowest(sampled.speed[flown]):.0f} kt"
        case Kind.STEEP_TURN:
            bank = highest(np.abs(sampled["roll"][flown]))
            return f"turned {round(turned, -1):.0f}° with up to {bank:.0f}° of bank {when}"
        case Kind.CIRCUIT:
            return f"flew round {lasted}, at up to {feet(highest(sampled.above_field[flown]))}"
        case Kind.RUN_UP:
            rpm = max(highest(engine.rpm[flown]) for engine in work.engines)
            return f"stood {lasted} at up to {round(rpm, -1):,.0f} rpm"
    loss = next((each for each in work.power_losses if each.spell[0] == spell[0]), None)
    if loss:
        how = "throttled back" if loss.throttled else "shut down"
        return f"engine {loss.engine.number} was {how} {when}"
    return f"glided at idle {when}"


def _stall(sampled: ResampledFlight, spell: IndexRange, when: str) -> str:
    flown, warning = slice(*spell), stalls.warning(sampled)
    if warning is not None and warning[flown].any():
        sign = "the stall warning sounded"
    elif (vane := highest(sampled["angle_of_attack"][flown])) >= sampled.aircraft.stall_vane_deg:
        sign = f"the angle of attack reached {vane:.0f}°"
    else:
        sign = "the wing was at or past its stalling angle"

    bank = highest(np.abs(sampled["roll"][spell[0] : spell[1] + 2 * RATE_HZ]))
    slowest = lowest(sampled.speed[flown])
    more = [
        f"speed fell to {slowest:.0f} kt" if 20 <= slowest < sampled.speed[spell[0]] - 3 else "",
        f"bank reached {bank:.0f}°" if np.isfinite(bank) else "",
        _height_lost(sampled, spell),
    ]
    opening = clause(
        f"{sign} {when}", after_lift_off(sampled, sampled.times[spell[0]]), between=", "
    )
    return clause(opening, clause(*more, between=", "), between="; ")


def _height_lost(sampled: ResampledFlight, spell: IndexRange) -> str:
    altitude = sampled.altitude[spell[0] : spell[1] + RECOVERY_S * RATE_HZ]
    lost = highest(np.fmax.accumulate(altitude) - altitude)
    return f"{feet(lost)} were lost" if lost >= _NOTICED_FT else ""


def _upsets(sampled: ResampledFlight, practice: Mask) -> Reading | None:
    limits, bank, pitch = sampled.aircraft, np.abs(sampled["roll"]), sampled["pitch"]
    if not known(bank) and not known(pitch):
        return None
    beyond = {
        "bank reached {:.0f}°": (bank, limits.upset_bank_deg),
        "the nose rose to {:.0f}°": (pitch, limits.upset_nose_up_deg),
        "the nose fell to {:.0f}° below the horizon": (-pitch, limits.upset_nose_down_deg),
    }
    # A single spike must not count as an upset.
    upset = np.any([steadied(values) > limit for values, limit in beyond.values()], axis=0)
    found = []
    for spell in spells(upset & sampled.airborne, 2, bridged_s=10):
        reached = [
            words.format(most)
            for words, (values, limit) in beyond.items()
            if (most := highest(values[slice(*spell)])) > limit
        ]
        where = sampled.situation(spell[0])
        began = clause(f"it lasted {sampled.duration(spell)}", where and f"and began {where}")
        sentence = clause(" and ".join(reached), began, _height_lost(sampled, spell), between="; ")
        is_practice = bool(practice[spell[0]])
        found.append(replace(occurrence(sampled, spell, sentence), practice=is_practice))
    return gather(sampled, found)


def _low_energy(work: AirWork) -> Reading | None:
    sampled = work.sampled
    # A turbine's stall speed is worked out with take-off flap, and it lands on more.
    margin = _LOW_ENERGY_MARGIN if work.is_piston else 0.95
    if not known(sampled.speed + sampled.height + sampled.stall_kt):
        return None
    slow = sampled.speed < margin * stalls.stall_speed(sampled)
    low = sampled.airborne & (sampled.height > 50) & (sampled.height < 500)
    found = []
    for spell in spells(slow & low & (sampled.climb < -_LOW_ENERGY_SINK), 1):
        sink = round(-lowest(sampled.climb[slice(*spell)]), -1)
        sank = f"sank at {sink:,.0f} ft/min close to the stall for {sampled.duration(spell)}"
        found.append(occurrence(sampled, spell, clause(sank, sampled.situation(spell[0]))))
    return gather(sampled, found)


def _rightward_load(sampled: ResampledFlight) -> Array:
    """Return the sideways load, positive to the right, or NaN if its sign is unknown.

    Recorders differ on the sign, so it is taken from the turns while taxiing.
    """
    sideways, turning = sampled["lateral_acceleration"], sampled.turn_rate * sampled["ground_speed"]
    taxi = sampled.phase("taxi") & np.isfinite(sideways + turning) & (np.abs(turning) > 20)
    agreement = np.sign(sideways[taxi] * turning[taxi])
    if taxi.sum() < 3 * RATE_HZ or abs(agreement.mean()) < 0.5:
        return sampled.unknown
    return steadied(sideways) * np.sign(agreement.mean())


def _skids(sampled: ResampledFlight) -> Reading | None:
    """Find skidding turns low on an approach, where the sideways load points into the turn."""
    inward = _rightward_load(sampled) * np.sign(sampled["roll"])
    if not known(inward + sampled.height):
        return None
    turning = sampled.phase("approach") & (np.abs(sampled["roll"]) > 15) & (sampled.height < 700)
    found = []
    for spell in spells(turning & (inward > _SKID_G), 2):
        load, bank = highest(inward[slice(*spell)]), highest(np.abs(sampled["roll"][slice(*spell)]))
        skidded = f"skidded at {amount(load, 'g')} with {bank:.0f}° of bank"
        words = clause(skidded, f"for {sampled.duration(spell)}", sampled.situation(spell[0]))
        found.append(occurrence(sampled, spell, words, load))
    return gather(sampled, found)
