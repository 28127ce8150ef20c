"""Decide which limits apply to a fleet: its own, or the starting ones of its type."""

from collections.abc import Collection

from flightsift.limits.profile import Profile
from flightsift.limits.starting import completed, starting_profile, type_of


def starting_limits(parameter_names: Collection[str | None], fleet: str = "") -> Profile:
    """Return the starting limits for a fleet of this name, given what its first flight has."""
    return starting_profile(type_of(fleet, parameter_names))


def limits_in_force(own: Profile | None, starting: Profile, lessons_common: bool) -> Profile:
    """Return a fleet's own limits with what they lack, or else the starting ones."""
    profile = completed(own, starting) if own else starting
    trains = True if profile.trains is None and lessons_common else profile.trains
    return profile.model_copy(update={"trains": trains})


def are_lessons_common(lessons: int, flights: int) -> bool:
    """Whether so many lessons among a fleet's flights show that it trains."""
    return lessons >= max(2, 0.1 * flights)
