"""Say what is wrong with a value that failed validation, in a sentence for a user."""

from collections.abc import Mapping
from typing import Any

from flightsift.server.core.field_words import label_of

# The wording for each prefix of pydantic's error types. The first prefix that matches is used.
_PROBLEMS = {
    "missing": "is needed",
    "string_too_long": "can have {max_length:,} characters at most",
    "string_too_short": "cannot be blank",
    "string_type": "must be text",
    "too_long": "can hold {max_length:,} at most",
    "too_short": "needs at least {min_length}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "greater_than": "must be more than {gt:,.10g}",
    "less_than_equal": "can be {le:,.10g} at most",
    "less_than": "must be less than {lt:,.10g}",
    "int_": "must be a whole number",
    "float_": "must be a number",
    "finite_number": "must be a number",
    "bool_": "must be yes or no",
    "datetime_": "must be a date and time, such as 2024-06-21T14:30",
    "date_": "must be a date, such as 2024-06-21",
    "time_": "must be a time, such as 14:30",
    "enum": "must be {expected}",
    "literal_error": "must be {expected}",
    "extra_forbidden": "is not known here",
    "json_": "is not valid JSON",
}
# What a field that has a pattern must look like, by the end of its name.
_FORMS = {
    "month": "must be a month, such as 2024-06",
    "address": "cannot be blank, or hold spaces or accented letters",
    "key": "can hold only small letters, digits and underscores, 50 at most",
}


def explain(problem: Mapping[str, Any]) -> str:
    """Return a user's sentence for a pydantic validation error, without repeating the input."""
    kind, facts = problem["type"], problem.get("ctx", {})
    if kind == "value_error":  # one of our own, which names its subject
        return str(facts["error"]).rstrip(".") + "."
    # After the field may come the member of a union that was tried, such as "literal['all']".
    names = [each for each in problem["loc"] if str(each).isidentifier()]
    field = names[-1] if names and names != ["body"] else "request"
    wordings = (text for start, text in _PROBLEMS.items() if kind.startswith(start))
    if kind == "string_pattern_mismatch":
        wordings = (text for end, text in _FORMS.items() if field.endswith(end))
    wording = next(wordings, "is not of the expected form").format(**facts)
    return f"“{label_of(field).capitalize()}” {wording}."
