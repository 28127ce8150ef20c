"""Compare take-offs by the method that compares approaches."""

from flightsift.detectors.choices import CommonChoices
from flightsift.detectors.lof_views.cohort import ByViews
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.lof_views.stages import CLIMB
from flightsift.detectors.takeoff import NAME


def by_views(choices: CommonChoices) -> ByViews:
    """Return the detector of unusual take-offs, ignoring the parameters that `choices` lists."""
    return ByViews(NAME, LofViews(choices.ignore, CLIMB))
