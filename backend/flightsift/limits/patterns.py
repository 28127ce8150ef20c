"""Find where an analyst's pattern holds. Its conditions are compared, and never run as code."""

import numpy as np

from flightsift.detectors.events.signals import episodes
from flightsift.flying.resampled import Scene, Spell, known, spells
from flightsift.limits.measures import Reading
from flightsift.limits.profile import Condition, Pattern, Step
from flightsift.limits.wording import amount, clause
from flightsift.recording import Array
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.wording import format_duration

# A condition that flickers would else fill a flight's page.
_MOST_EPISODES = 20


def measure_pattern(scene: Scene, pattern: Pattern) -> Reading | None:
    """Return None if the flight lacks one of the pattern's parameters."""
    traces = {name: _trace(scene, name) for name in pattern.parameters}
    if not all(map(known, traces.values())):
        return None
    sequel, found = pattern.followed_by, []
    later = [scene.span(spell) for spell in _spells(scene, sequel, traces)] if sequel else []
    for spell in _spells(scene, pattern, traces):
        start_s, end_s = scene.span(spell)
        seconds = end_s - start_s
        sentence = clause(
            _said(pattern), f"for {format_duration(seconds)}", scene.situation(spell[0])
        )
        if sequel:
            next_ones = [span for span in later if start_s < span[0] <= end_s + sequel.within_s]
            if not next_ones:
                continue
            then_s, last_s = next_ones[0]
            sentence += f"; {format_duration(then_s - start_s)} later, {_said(sequel)}"
            end_s = max(end_s, last_s)
        found.append(Reading(seconds, start_s, end_s=end_s, sentence=f"{sentence}."))
    kept = sorted(found, key=lambda each: -each.value)[:_MOST_EPISODES]
    return episodes(scene, sorted(kept, key=lambda each: each.at_s))


def _trace(scene: Scene, name: str) -> Array:
    if name == "height":
        return scene.height
    found = [p for p in scene.recording.parameters if p.key == name.casefold() and not p.states]
    return found[0].at(scene.times) if found else scene.unknown


def _spells(scene: Scene, step: Step, traces: dict[str, Array]) -> list[Spell]:
    holds = scene.airborne if step.during == "airborne" else scene.phase(step.during)
    holds = holds | (step.during == "any")
    for condition in step.conditions:
        values = traces[condition.parameter]
        values = np.abs(values) if condition.either_way else values
        if condition.at_least is not None:
            holds &= values >= condition.at_least
        if condition.at_most is not None:
            holds &= values <= condition.at_most
    return spells(holds, step.lasting_s)


def _said(step: Step) -> str:
    return " and ".join(map(_condition, step.conditions))


def _condition(condition: Condition) -> str:
    quantity = CATALOGUE.get(condition.parameter)
    name = quantity.label.lower() if quantity else condition.parameter
    name = "height" if condition.parameter == "height" else name
    unit = (quantity and quantity.unit) or ""
    bounds = {"at least": condition.at_least, "at most": condition.at_most}
    said = [f"{word} {amount(bound, unit)}" for word, bound in bounds.items() if bound is not None]
    return f"{name} was {' and '.join(said)}"


def describe(pattern: Pattern) -> str:
    """Say what a pattern looks for."""

    def step(each: Step) -> str:
        phase = "" if each.during == "any" else f" ({each.during})"
        return f"{_said(each)}, for {each.lasting_s:g} s{phase}"

    sequel = pattern.followed_by
    return step(pattern) + (
        f"; then within {sequel.within_s:g} s, {step(sequel)}" if sequel else ""
    )
