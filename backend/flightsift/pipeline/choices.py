"""What an analyst can choose about the detectors, for a fleet or on the command line."""

from collections.abc import Collection
from typing import Literal

from pydantic import BaseModel, Field

from flightsift.detectors import Form
from flightsift.detectors.futura import FALSE_ALARMS_PER_HOUR, Design, Dictionary, Feature, Scorer
from flightsift.detectors.lof_views import Method
from flightsift.limits.profile import Profile
from flightsift.limits.starting import completed, starting_profile, type_of


class TrainingChoices(BaseModel):
    """The choices that are made for one training."""

    size: Literal["default", "paper", "kinematic"] = Field(
        default="default",
        description="For landing sensors: the paper's networks, 100 times as large, or none.",
    )
    learn_from: Literal["earliest", "latest"] = Field(
        default="earliest",
        description="Which flights, if there are more than are needed. Not for landing sensors.",
    )
    form: Form = Field(
        default="default",
        description="For the whole-flight detectors: as published, as adapted, or a regression.",
    )
    feature: Feature = Field(default=Design.feature, description="For turbulence.")
    dictionary: Dictionary = Field(default=Design.dictionary, description="For turbulence.")
    relative: float = Field(
        default=Design.relative,
        ge=0,
        le=1,
        description="For turbulence: how far a minute is measured against the air before it.",
    )
    scorer: Scorer = Field(default=Design.scorer, description="For turbulence.")
    most_inputs: int | None = Field(
        default=Design.most_inputs,
        ge=1,
        description="For turbulence: score only so many parameters, the first by arc length.",
    )


class Choices(TrainingChoices):
    """All choices. Each detector reads those that concern it."""

    ignore: list[str] = Field(default_factory=list)
    profile: Profile | None = None
    lof_method: Method = "views"
    monitored: list[str] | None = None
    false_alarms_per_hour: float = FALSE_ALARMS_PER_HOUR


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
