"""TCAS and terrain alerts with the crew's response, warnings that were false, and close passes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flightsift.detectors.events.signals import RATE_HZ, Readings, episodes, longest
from flightsift.flying import stalls
from flightsift.flying.proximity import FORMATION_S, SEARCHED_FT, Pass, can_be_placed
from flightsift.flying.resampled import Scene, Spell, known, spells, typical
from flightsift.limits.measures import Reading
from flightsift.limits.wording import clause, feet
from flightsift.recording import Mask
from flightsift.recording.wording import format_duration

# An advisory asks for 1,500 ft/min. This much of a change shows that the crew has begun.
_RESPONSE_FT_PER_MIN = 500
_WAITED_S = 30
# A terrain warning system looks at the radio height only up to about 2,500 ft.
_FAR_FROM_THE_GROUND_FT = 4000


def measure_alerts(scene: Scene, passes: Sequence[Pass]) -> Readings:
    if not scene.airborne.any():
        return {}
    found = _tcas(scene) | _terrain(scene)
    if (sounding := stalls.warning(scene)) is not None and known(scene.estimated_angle):
        false = sounding & scene.airborne & stalls.unfounded_warning(scene)
        found["false_stall_warning"] = longest(scene, false)
    if can_be_placed(scene.recording):
        told = [_pass(scene, each) for each in passes]
        found["closest_pass"] = episodes(scene, told, quiet=SEARCHED_FT, lowest=True)
    return found


def with_response(warning: Reading | None, responses: Reading | None) -> Reading | None:
    """Add to a terrain warning what the aircraft did about it."""
    for each in (responses and responses.episodes) or ():
        if warning and each.at_s - 1 <= warning.at_s <= (each.end_s or 0):
            return replace(warning, detail=each.detail)
    return warning


def _switch(scene: Scene, name: str) -> Mask | None:
    """One that is on all flight is wired the other way round."""
    on = (scene[name] > 0.5) & scene.airborne
    return on if known(scene[name]) and on.sum() < 0.9 * scene.airborne.sum() else None


def _delay(responded: Mask, start: int) -> float | None:
    soon = responded[start : start + _WAITED_S * RATE_HZ]
    return float(soon.argmax() / RATE_HZ) if soon.any() else None


def _late(scene: Scene, spell: Spell, delay: float | None, alert: str, action: str) -> Reading:
    """With no response at all, the delay is as long as the alert lasted."""
    start_s, end_s = scene.span(spell)
    said = f"did not {action}" if delay is None else f"began to {action} after {delay:.0f} s"
    response = f"the aircraft {said}"
    sentence = f"{clause(alert, scene.situation(spell[0]))}; {response}."
    seconds = end_s - start_s if delay is None else delay
    return Reading(seconds, start_s, response, end_s=end_s, sentence=sentence)


def _tcas(scene: Scene) -> Readings:
    up, down, any_kind = (_switch(scene, f"tcas_{name}") for name in ("climb", "descend", "ra"))
    if not (switches := [each for each in (up, down, any_kind) if each is not None]):
        return {}
    advisories, responses = [], []
    for spell in spells(np.any(switches, axis=0), 1, bridged_s=2):
        (start, end), (start_s, end_s) = spell, scene.span(spell)
        before = typical(scene.climb[max(start - 6 * RATE_HZ, 0) : start - 2 * RATE_HZ + 1])
        senses = [(1, "climb", up), (-1, "descend", down)]
        asked = [
            (sign, verb) for sign, verb, on in senses if on is not None and on[start:end].any()
        ]
        lasted = f"for {format_duration(end_s - start_s)}"
        if asked and np.isfinite(before):
            sign, verb = asked[0]
            done = sign * (scene.climb - before) >= _RESPONSE_FT_PER_MIN
            delay = _delay(done | (sign * scene.climb >= 1200), start)
            responses.append(_late(scene, spell, delay, f"TCAS said to {verb} {lasted}", verb))
            sentence = responses[-1].sentence
        else:
            delay = _delay(np.abs(scene.climb - before) >= _RESPONSE_FT_PER_MIN, start)
            told = _late(scene, spell, delay, f"it sounded {lasted}", "change its vertical speed")
            sentence = told.sentence
        advisories.append(Reading(end_s - start_s, start_s, end_s=end_s, sentence=sentence))
    found: Readings = {"tcas_ra_time": episodes(scene, advisories)}
    if (up is not None or down is not None) and known(scene.climb):
        found["tcas_delay"] = episodes(scene, responses)
    return found


def _terrain(scene: Scene) -> Readings:
    sounding = _switch(scene, "terrain_warning")
    if sounding is None or not known(scene.climb + scene.height):
        return {}
    # Above the field is not above a mountain, so it takes a radio altimeter to call it false.
    far = (scene.height > _FAR_FROM_THE_GROUND_FT) & known(scene["radio_height"])
    responses = []
    for spell in spells(sounding & ~far, 1, bridged_s=2):
        alert = f"it sounded for {format_duration((spell[1] - spell[0]) / RATE_HZ)}"
        delay = _delay(scene.climb >= _RESPONSE_FT_PER_MIN, spell[0])
        responses.append(_late(scene, spell, delay, alert, "climb"))
    found: Readings = {"terrain_delay": episodes(scene, responses)}
    if known(scene["radio_height"]):
        found["false_terrain_warning"] = longest(scene, sounding & far)
    return found


def _pass(scene: Scene, close: Pass) -> Reading:
    """The sentence tells nothing of the other flight, since its reader may not be let see that."""
    passed = f"passed {close.distance_ft:,.0f} ft from another aircraft"
    apart = f"{feet(close.vertical_ft)} apart in height"
    seconds = close.end_s - close.start_s
    near = f"within {SEARCHED_FT:,.0f} ft of it for {format_duration(seconds)}"
    near += ", as in formation" * (seconds >= FORMATION_S)
    sentence = f"{clause(passed, scene.situation(scene.index(close.at_s)))}; {apart}, and {near}."
    return Reading(
        close.distance_ft, close.at_s, start_s=close.start_s, end_s=close.end_s, sentence=sentence
    )
