"""Compare approaches in the form that the fleet has chosen. This module loads numba."""

from flightsift.detectors.lof import NAME
from flightsift.detectors.lof.choices import LofChoices
from flightsift.detectors.lof_tukey.cohort import AsPublished
from flightsift.detectors.lof_tukey.detector import LofTukey
from flightsift.detectors.lof_views.cohort import ByViews
from flightsift.detectors.lof_views.detector import LofViews


def chosen_form(choices: LofChoices) -> ByViews | AsPublished:
    """Return the detector of unusual approaches, in the form that `choices` selects."""
    if choices.lof_method == "published":
        return AsPublished(NAME, LofTukey(choices.ignore))
    return ByViews(NAME, LofViews(choices.ignore))
