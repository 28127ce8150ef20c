"""All that an analyst can choose about the detectors, for a fleet or on the command line."""

from pkgutil import resolve_name

from flightsift.pipeline.registry import DETECTORS

_MODELS = dict.fromkeys(each.choices for each in DETECTORS.values() if each.choices)


class Choices(*map(resolve_name, _MODELS)):  # type: ignore[misc]
    """The fields of every detector's choices. Each detector reads those that concern it."""
