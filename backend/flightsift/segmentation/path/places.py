"""Find the runway that an aircraft is on, is approaching or is leaving."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flightsift.recording import Array
from flightsift.recording.angles import wrap_180
from flightsift.recording.units import METRES_PER_NM
from flightsift.segmentation.airports import Airport, Airports, Place
from flightsift.segmentation.path.motion import Motion

REACH_M = 4 * METRES_PER_NM


@dataclass(frozen=True)
class Places:
    """Looks up the airports and runways along one recording, by its seconds."""

    motion: Motion
    airports: Airports

    def airport(self, at: int) -> Airport | None:
        """Return the airport that the aircraft is at or near, or None."""
        return self.airports.nearest(self.motion.latitude[at], self.motion.longitude[at])

    def under(self, at: int) -> Place | None:
        """Return the runway that the aircraft is on or over, in the direction of its travel."""
        return self._locate(at, 0) if self._is_placed(at) else None

    def ahead(self, at: int) -> Place | None:
        """Return the runway that the aircraft is lined up with, within 4 nm."""
        return self._locate(at, 0, REACH_M) if self._is_placed(at) else None

    def behind(self, at: int) -> Place | None:
        """Return the runway that the aircraft is climbing out from, within 4 nm."""
        back = self._locate(at, 180, REACH_M) if self._is_placed(at) else None
        if back is None or not back.runway.surveyed:
            return back and self._locate(at, 0)
        far_end = back.runway.position(back.runway.length_m, 0)
        used = self.airports.locate(*far_end, back.runway.course_deg + 180)
        return used and replace(used, short_m=back.short_m)

    def code(self, at: int) -> str | None:
        """Return the code of the airport where the aircraft is on the ground, or None."""
        airport = place.airport if (place := self.under(at)) else self.airport(at)
        return airport.code if airport else None

    def _is_placed(self, at: int) -> bool:
        return bool(np.isfinite(self.motion.course_deg[at]))

    def _locate(self, at: int, turn_deg: float, *reach_m: float) -> Place | None:
        motion, variation = self.motion, float(self._variations_deg[at])
        position = float(motion.latitude[at]), float(motion.longitude[at])
        course = float(motion.course_deg[at] + turn_deg) % 360
        known = None if np.isnan(variation) else variation
        return self.airports.locate(*position, course, known, *reach_m)

    @cached_property
    def _variations_deg(self) -> Array:
        sample = self.motion.sample
        logged = sample("magnetic_variation")
        if self.motion.recording.get("heading_true") is None:
            return logged
        implied = wrap_180(sample("heading_true") - sample("heading"))
        return np.where(np.isnan(logged), implied, logged)
