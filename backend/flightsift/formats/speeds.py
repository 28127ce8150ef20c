"""Settle the unit of a speed: by physics where that is clear, and else by asking."""

from dataclasses import replace

from flightsift.formats.guessing import SPEEDS
from flightsift.formats.mapping import Answers
from flightsift.recording import Parameter, Recording, speed_scale, units
from flightsift.recording.cleaning import standardise
from flightsift.recording.questions import Question, Topic

_UNIT_WORDS = {"kt": "knots", "ft": "feet", "m": "metres"}


def ask_unit(
    source: str, choices: tuple[str, ...] = speed_scale.UNITS, doubt: str = ""
) -> Question:
    """Return a question that asks which of these units a column is in."""
    doubt = doubt or "states no known unit, and the flight does not show it clearly"
    offered = {unit: _UNIT_WORDS.get(unit, unit) for unit in choices}
    text = f"The column “{source}” {doubt}. Which unit is it in?"
    return Question(Topic.UNIT, text, offered, source)


def contradiction(p: Parameter, scale: speed_scale.Scale, unit: str) -> Question:
    """Return a question about a speed whose values do not fit its stated or assumed unit."""
    times = scale.per_knot * units.size(unit, "kt")
    doubt = f"would be {times:.2f} times what follows from {scale.witness}"
    doubt += f", if it were in {_UNIT_WORDS.get(unit, unit)}"
    return ask_unit(p.source, doubt=doubt)


def check_assumed(recording: Recording, sources: set[str], answers: Answers) -> None:
    """Check the unit of the speeds in `sources`, which were only assumed to be in knots.

    A speed that clearly has another unit is converted. A speed that may have is asked about, and
    not analysed meanwhile. After either case, knots are no longer assumed for the remaining speeds.
    """
    doubtful = [p for name in SPEEDS[::-1] if (p := recording.get(name)) and p.source in sources]
    known = replace(recording, parameters=[p for p in recording.parameters if p not in doubtful])
    trusted, settled = True, {}
    for p in doubtful:
        scale, unit = speed_scale.measure(p, known), answers.unit_of(p.source)
        if not units.fits(unit, "kt"):
            unit = scale.unit if scale else None
            if trusted and not (scale and scale.rules_out("kt")):
                unit = "kt"
            elif scale and unit:
                recording.notes.append(f"{p.source} is in {unit}, by {scale.witness}")
        if unit is None:
            doubt = contradiction(p, scale, "kt") if scale else ask_unit(p.source)
            recording.questions.append(doubt)
        trusted = trusted and unit == "kt"
        raw = replace(p, name=p.name if unit else None, unit=unit)
        settled[p] = standardise(raw, recording.notes)
        known.parameters.append(settled[p])
    recording.parameters = [settled.get(p, p) for p in recording.parameters]
