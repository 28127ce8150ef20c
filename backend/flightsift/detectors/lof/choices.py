"""What an analyst can choose about the comparison of approaches."""

from typing import Literal

from flightsift.detectors.choices import CommonChoices

Method = Literal["views", "published"]


class LofChoices(CommonChoices):
    lof_method: Method = "views"
