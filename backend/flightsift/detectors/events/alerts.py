"""TCAS and terrain alerts with the crew's response, warnings that were false, and close passes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flightsift.detectors.events.signals import Readings, longest
from flightsift.flying import stalls
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.proximity import FORMATION_S, SEARCHED_FT, Pass, can_be_placed
from flightsift.flying.resampled import IndexRange, ResampledFlight, known, spells, typical
from flightsift.limits.readings import Reading, gather, occurrence
from flightsift.limits.wording import clause, feet
from flightsift.recording import Mask
from flightsift.recording.wording import format_duration

# An advisory asks for 1,500 ft/min. This much of a change shows that the crew has begun.
_RESPONSE_FT_PER_MIN = 500
_WAITED_S = 30
# A terrain warning system looks at the radio height only up to about 2,500 ft.
_FAR_FROM_THE_GROUND_FT = 4000


def measure_alerts(sampled: ResampledFlight, passes: Sequence[Pass]) -> Readings:
    """Measure TCAS and terrain alerts with the responses, false warnings and close passes."""
    if not sampled.airborne.any():
        return {}
    found = _tcas(sampled) | _terrain(sampled)
    if (sounding := stalls.warning(sampled)) is not None and known(sampled.estimated_angle):
        false = sounding & sampled.airborne & stalls.unfounded_warning(sampled)
        found["false_stall_warning"] = longest(sampled, false)
    if can_be_placed(sampled.recording):
        told = [_pass(sampled, each) for each in passes]
        found["closest_pass"] = gather(sampled, told, quiet=SEARCHED_FT, lowest=True)
    return found


def with_response(warning: Reading | None, responses: Reading | None) -> Reading | None:
    """Add the aircraft's response to a terrain warning's reading, as its detail."""
    for each in (responses and responses.occurrences) or ():
        if warning and each.at_s - 1 <= warning.at_s <= (each.end_s or 0):
            return replace(warning, detail=each.detail, where="")
    return warning


def _switch(sampled: ResampledFlight, name: str) -> Mask | None:
    """Return where a warning is on in the air, or None if it is not recorded.

    A warning that is on all flight is wired the other way round, and also gives None.
    """
    on = (sampled[name] > 0.5) & sampled.airborne
    return on if known(sampled[name]) and on.sum() < 0.9 * sampled.airborne.sum() else None


def _delay(responded: Mask, start: int) -> float | None:
    soon = responded[start : start + _WAITED_S * RATE_HZ]
    return float(soon.argmax() / RATE_HZ) if soon.any() else None


def _response(
    sampled: ResampledFlight, spell: IndexRange, delay: float | None, alert: str, action: str
) -> Reading:
    """Return an alert as an occurrence whose value is the delay of the response.

    With no response at all, the delay is as long as the alert lasted.
    """
    said = f"did not {action}" if delay is None else f"began to {action} after {delay:.0f} s"
    response = f"the aircraft {said}"
    words = f"{clause(alert, sampled.situation(spell[0]))}; {response}"
    return replace(occurrence(sampled, spell, words, delay), detail=response)


def _tcas(sampled: ResampledFlight) -> Readings:
    up, down, any_kind = (_switch(sampled, f"tcas_{name}") for name in ("climb", "descend", "ra"))
    if not (switches := [each for each in (up, down, any_kind) if each is not None]):
        return {}
    both = (1, "climb", up), (-1, "descend", down)
    senses = [(sign, verb, on) for sign, verb, on in both if on is not None]
    advisories, responses = [], []
    for spell in spells(np.any(switches, axis=0), 1, bridged_s=2):
        (start, end), (start_s, end_s) = spell, sampled.span(spell)
        before = typical(sampled.climb[max(start - 6 * RATE_HZ, 0) : start - 2 * RATE_HZ + 1])
        asked = [(sign, verb) for sign, verb, on in senses if on[start:end].any()]
        lasted = f"for {format_duration(end_s - start_s)}"
        if asked and np.isfinite(before):
            sign, verb = asked[0]
            done = sign * (sampled.climb - before) >= _RESPONSE_FT_PER_MIN
            delay = _delay(done | (sign * sampled.climb >= 1200), start)
            told = _response(sampled, spell, delay, f"TCAS said to {verb} {lasted}", verb)
            responses.append(told)
        else:
            delay = _delay(np.abs(sampled.climb - before) >= _RESPONSE_FT_PER_MIN, start)
            told = _response(
                sampled, spell, delay, f"it sounded {lasted}", "change its vertical speed"
            )

        advisories.append(Reading(end_s - start_s, start_s, end_s=end_s, sentence=told.sentence))
    found: Readings = {"tcas_ra_time": gather(sampled, advisories)}
    if senses and known(sampled.climb):
        found["tcas_delay"] = gather(sampled, responses)
    return found


def _terrain(sampled: ResampledFlight) -> Readings:
    sounding = _switch(sampled, "terrain_warning")
    if sounding is None or not known(sampled.climb + sampled.height):
        return {}
    # Height above the field ignores mountains, so only a radio height can show a false warning.
    far = (sampled.height > _FAR_FROM_THE_GROUND_FT) & known(sampled["radio_height"])
    responses = []
    for spell in spells(sounding & ~far, 1, bridged_s=2):
        alert = f"it sounded for {format_duration((spell[1] - spell[0]) / RATE_HZ)}"
        delay = _delay(sampled.climb >= _RESPONSE_FT_PER_MIN, spell[0])
        responses.append(_response(sampled, spell, delay, alert, "climb"))
    found: Readings = {"terrain_delay": gather(sampled, responses)}
    if known(sampled["radio_height"]):
        found["false_terrain_warning"] = longest(sampled, sounding & far)
    return found


def _pass(sampled: ResampledFlight, close: Pass) -> Reading:
    """Return a close pass as an occurrence.

    The sentence does not identify the other flight, which its reader may not be allowed to see.
    """
    passed = f"passed {close.distance_ft:,.0f} ft from another aircraft"
    apart = f"{feet(close.vertical_ft)} apart in height"
    seconds = close.end_s - close.start_s
    near = f"within {SEARCHED_FT:,.0f} ft of it for {format_duration(seconds)}"
    near += ", as in formation" * (seconds >= FORMATION_S)
    at = sampled.index(close.at_s)
    where = sampled.situation(at)
    # An aircraft on the ground takes part only while it is on a runway.
    if not sampled.airborne[at]:
        where = clause("while on the runway", where)
    elif close.other_down:
        where = clause("that was on the runway", where, between=", ")
    sentence = f"{clause(passed, where)}; {apart}, and {near}."
    return Reading(
        close.distance_ft, close.at_s, start_s=close.start_s, end_s=close.end_s, sentence=sentence
    )
