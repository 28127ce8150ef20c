"""Turn risk into warnings, choose the threshold, and judge warnings against encounters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.futura.encounters import Encounter
from flightsift.recording import Array

# A warning stands until the risk has been under its threshold for this long.
STANDS_S = 60
LEAST_LEAD_S = 10
_ROUGH_BEFORE_S = 120
_ROUGH_AFTER_S = 90


@dataclass
class Alarm:
    """A turbulence warning, from its first to its last second over the threshold.

    `drivers` are the catalogue names of the parameters that contribute most to the arc length, each
    with its share, largest first.
    """

    start_s: float
    end_s: float
    risk: float
    drivers: list[tuple[str, float]]

    def leads_to(self, encounter: Encounter) -> bool:
        """Whether an encounter began while this warning stood."""
        return self.start_s <= encounter.start_s <= self.end_s + STANDS_S

    def is_false(self, encounters: Sequence[Encounter]) -> bool:
        """Whether this warning is a false alarm, with no encounter to justify it.

        A warning that comes during an encounter, or just after, is late but not false.
        """
        return not any(
            self.leads_to(e) or e.start_s <= self.start_s <= e.end_s + _ROUGH_AFTER_S
            for e in encounters
        )


def lead_s(
    encounter: Encounter, alarms: Sequence[Alarm], encounters: Sequence[Encounter] = ()
) -> float | None:
    """Return the seconds of warning before an encounter, or None if no warning came in time.

    The warning must have begun in calm air. A warning that began during or just after an earlier
    one of the flight's `encounters` predicted nothing.
    """
    earlier = [each.end_s for each in encounters if each.start_s < encounter.start_s]
    calm_from_s = max(earlier, default=-np.inf) + _ROUGH_AFTER_S
    standing = [a for a in alarms if a.leads_to(encounter) and a.start_s > calm_from_s]
    leads = [encounter.start_s - alarm.start_s for alarm in standing]
    return max((lead for lead in leads if lead >= LEAST_LEAD_S), default=None)


def rough(encounters: Sequence[Encounter]) -> list[tuple[float, float]]:
    """Return the (start, end) stretches around encounters, which do not count as calm air."""
    return [(e.start_s - _ROUGH_BEFORE_S, e.end_s + _ROUGH_AFTER_S) for e in encounters]


def choose_threshold(calm: Sequence[Array], per_hour: float) -> tuple[float, float]:
    """Choose the lowest risk threshold that gives at most `per_hour` warnings in calm air.

    `calm` holds risks, one a second. Returns the threshold and the hours that the risks cover. The
    search runs down from the top, because a very low threshold also gives few warnings: they never
    end.
    """
    risk = np.concatenate([np.append(part, np.full(STANDS_S, np.nan)) for part in calm])
    known = np.sort(risk[np.isfinite(risk)])[::-1]
    hours, threshold = len(known) / 3600, known[0]
    for rank in np.unique(np.geomspace(1, len(known) // 10 + 1, 300).astype(int)):
        over = np.flatnonzero(risk > known[rank])
        if (np.diff(over, prepend=-np.inf) > STANDS_S).sum() > per_hour * hours:
            break
        threshold = known[rank]
    # Rounding must not lift the very window that set the threshold over it.
    return float(threshold) + 1e-9, hours
