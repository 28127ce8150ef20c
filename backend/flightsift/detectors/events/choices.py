"""What an analyst can choose about events."""

from flightsift.detectors.choices import CommonChoices
from flightsift.limits.profile import Profile


class EventsChoices(CommonChoices):
    profile: Profile | None = None
