"""Find where an analyst's pattern holds. Its conditions are compared, and never run as code."""

import numpy as np

from flightsift.flying.resampled import IndexRange, ResampledFlight, known, spells
from flightsift.limits.profile import Condition, Pattern, Step
from flightsift.limits.readings import Reading, gather
from flightsift.limits.wording import amount, clause
from flightsift.recording import Array, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.wording import format_duration
from flightsift.segmentation import Flight

# A condition that flickers would otherwise fill a flight's page.
_MOST_OCCURRENCES = 20


def measure_pattern(sampled: ResampledFlight, pattern: Pattern) -> Reading | None:
    """Find where a pattern holds in a flight, as one reading with its occurrences.

    Return None if the flight lacks any of the pattern's parameters.
    """
    traces = {name: _trace(sampled, name) for name in pattern.parameters}
    if not all(map(known, traces.values())):
        return None
    sequel, found = pattern.followed_by, []
    later = [sampled.span(spell) for spell in _spells(sampled, sequel, traces)] if sequel else []
    for spell in _spells(sampled, pattern, traces):
        start_s, end_s = sampled.span(spell)
        seconds = end_s - start_s
        lasted = f"for {sampled.duration(spell)}"
        sentence = clause(_conditions_in_words(pattern), lasted, sampled.situation(spell[0]))
        if sequel:
            next_ones = [span for span in later if start_s < span[0] <= end_s + sequel.within_s]
            if not next_ones:
                continue
            then_s, last_s = next_ones[0]
            sentence += (
                f"; {format_duration(then_s - start_s)} later, {_conditions_in_words(sequel)}"
            )
            end_s = max(end_s, last_s)
        found.append(Reading(seconds, start_s, end_s=end_s, sentence=f"{sentence}."))
    kept = sorted(found, key=lambda each: -each.value)[:_MOST_OCCURRENCES]
    return gather(sampled, sorted(kept, key=lambda each: each.at_s))


def _trace(sampled: ResampledFlight, name: str) -> Array:
    if name == "height":
        return sampled.height
    found = [p for p in sampled.recording.parameters if p.key == name.casefold() and not p.states]
    return found[0].at(sampled.times) if found else sampled.unknown


def _spells(sampled: ResampledFlight, step: Step, traces: dict[str, Array]) -> list[IndexRange]:
    holds = sampled.airborne if step.during == "airborne" else sampled.phase(step.during)
    holds = holds | (step.during == "any")
    for condition in step.conditions:
        values = traces[condition.parameter]
        values = np.abs(values) if condition.either_way else values
        if condition.at_least is not None:
            holds &= values >= condition.at_least
        if condition.at_most is not None:
            holds &= values <= condition.at_most
    return spells(holds, step.lasting_s)


def _conditions_in_words(step: Step) -> str:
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
    """Describe a pattern's conditions in words."""

    def step(each: Step) -> str:
        """Describe one step of the pattern."""
        phase = "" if each.during == "any" else f" ({each.during})"
        return f"{_conditions_in_words(each)}, for {each.lasting_s:g} s{phase}"

    sequel = pattern.followed_by
    then = f"; then within {sequel.within_s:g} s, {step(sequel)}" if sequel else ""
    return step(pattern) + then


def find_pattern(recording: Recording, flight: Flight, pattern: Pattern) -> list[Reading] | None:
    """Return each occurrence of a pattern in a flight, or None if a parameter is missing."""
    reading = measure_pattern(ResampledFlight(recording, flight), pattern)
    return list(reading.occurrences or ()) if reading else None
