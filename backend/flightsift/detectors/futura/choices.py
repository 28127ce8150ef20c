"""What an analyst can choose about the turbulence warning."""

from pydantic import Field

from flightsift.detectors.choices import CommonChoices
from flightsift.detectors.futura import FALSE_ALARMS_PER_HOUR, Design, Dictionary, Feature, Scorer


class FuturaChoices(CommonChoices):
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
    false_alarms_per_hour: float = FALSE_ALARMS_PER_HOUR
