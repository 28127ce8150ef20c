"""One parameter of a simulated recorder."""

from dataclasses import dataclass

from flightsift.recording import Array


@dataclass(frozen=True)
class Channel:
    """True values at 16 Hz, and the rate, unit and resolution that they are recorded with."""

    values: Array
    rate_hz: float
    unit: str
    resolution: float
