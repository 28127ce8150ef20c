"""Decide which limits apply to a fleet: its own, or its aircraft type's defaults."""

from collections.abc import Collection

from flightsift.limits.profile import Profile
from flightsift.limits.starting import completed, starting_profile, type_of


def starting_limits(parameter_names: Collection[str | None], fleet: str = "") -> Profile:
    """Return a fleet's default limits, chosen by its name and its flight's parameters."""
    return starting_profile(type_of(fleet, parameter_names))


def limits_in_force(own: Profile | None, starting: Profile, lessons_common: bool) -> Profile:
    """Return a fleet's own limits completed from the defaults, or else the defaults.

    If the limits do not say whether the fleet trains, `lessons_common` marks it as training.
    """
    profile = completed(own, starting) if own else starting
    trains = True if profile.trains is None and lessons_common else profile.trains
    return profile.model_copy(update={"trains": trains})


def are_lessons_common(lessons: int, flights: int) -> bool:
    """Whether enough of a fleet's flights are lessons to call it a training fleet."""
    return lessons >= max(2, 0.1 * flights)
