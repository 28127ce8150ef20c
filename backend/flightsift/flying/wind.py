"""The wind that an airport reported at a lift-off or a touchdown."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class ReportedWind:
    """The airport's wind at one lift-off or touchdown. `from_deg` is a true direction."""

    at_s: float
    from_deg: float
    speed_kt: float

    def components(self, course_deg: float) -> tuple[float, float]:
        """Return the tailwind and the crosswind from the right, on a true course."""
        angle = np.radians(self.from_deg - course_deg)
        return float(-self.speed_kt * np.cos(angle)), float(self.speed_kt * np.sin(angle))
