"""What an analyst can choose about the detectors, for a fleet or on the command line."""

from collections.abc import Collection
from typing import Literal

from pydantic import BaseModel, Field

from flightsift.detectors.events.profile import Profile
from flightsift.detectors.events.starting import kind_of, starting_profile
from flightsift.detectors.futura import FALSE_ALARMS_PER_HOUR, Design, Dictionary, Feature, Scorer
from flightsift.detectors.lof_views import Method


class TrainingChoices(BaseModel):
    """The choices that are made for one training."""

    size: Literal["default", "paper"] = Field(
        default="default",
        description="For landing sensors. The paper's networks are 100 times as large.",
    )
    learn_from: Literal["earliest", "latest"] = Field(
        default="earliest",
        description="Which flights, if there are more than are needed. Not for landing sensors.",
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


class Choices(TrainingChoices):
    """All choices. Each detector reads those that concern it."""

    ignore: list[str] = Field(default_factory=list)
    profile: Profile | None = None
    lof_method: Method = "views"
    monitored: list[str] | None = None
    false_alarms_per_hour: float = FALSE_ALARMS_PER_HOUR


def starting_limits(parameter_names: Collection[str | None]) -> Profile:
    """Return the limits of a fleet that has none of its own, given what its first flight has."""
    return starting_profile(kind_of(parameter_names))
