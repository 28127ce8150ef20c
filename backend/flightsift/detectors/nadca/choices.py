"""What an analyst can choose about the check of landing sensors."""

from typing import Literal

from pydantic import Field

from flightsift.detectors.choices import CommonChoices


class NadcaChoices(CommonChoices):
    size: Literal["default", "paper", "kinematic"] = Field(
        default="default",
        description="For landing sensors: the paper's networks, which train for hours, or none.",
    )
