"""The altitudes that a recording may hold, and the choice among them."""

from flightsift.recording import Parameter, Recording

ALTITUDES = ("altitude_msl", "altitude_baro", "altitude_gps", "altitude_pressure")


def best_altitude(recording: Recording) -> Parameter | None:
    """Return a recording's most trustworthy altitude, or None if no altitude was recorded.

    An altitude is passed over if another covers much more of the recording.
    """
    found = [p for name in ALTITUDES if (p := recording.get(name))]
    if not found:
        return recording.get("height_terrain", "height_aerodrome")
    coverage = [p.valid.sum() / p.rate_hz for p in found]
    return next((p for p, c in zip(found, coverage, strict=True) if c >= 0.8 * max(coverage)), None)
