"""Recognise a track: positions from ADS-B or a hand-held receiver, with no air data beside them."""

from flightsift.recording.model import Recording

# A recording that has any of these comes from the aircraft itself.
OWN_SENSORS = ("airspeed", "true_airspeed", "radio_height", "normal_acceleration")


def is_track(recording: Recording) -> bool:
    """Whether a recording has positions but none of the aircraft's own sensors, as with ADS-B."""
    placed = recording.get("latitude") and recording.get("longitude")
    return bool(placed) and recording.get(*OWN_SENSORS) is None
