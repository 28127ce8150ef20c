"""What an analyst can choose about a whole-flight detector."""

from pydantic import Field

from flightsift.detectors.choices import CommonChoices
from flightsift.detectors.shared.whole_flight import Form


class WholeFlightChoices(CommonChoices):
    form: Form = Field(
        default="default",
        description="For the whole-flight detectors: as published, as adapted, or a regression.",
    )
    monitored: list[str] | None = None
