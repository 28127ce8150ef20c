"""Find which parameter is at fault, when one bad input spoils every reconstruction that uses it.

The faulty one is the one whose replacement by its reconstruction leaves the least error.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flightsift.detectors.shared.whole_flight.excursions import Excursion, find_excursions
from flightsift.detectors.shared.whole_flight.limits import Limits, medians, weighed_errors
from flightsift.detectors.stc.model import Reconstructor
from flightsift.recording import Array

_MOST_CULPRITS = 12
_MOST_SUSPECTS = 4


@dataclass(frozen=True)
class Reconstruction:
    """A flight's scaled values, some of them replaced, and what is expected of them."""

    values: Array
    raw_expected: Array
    expected: Array
    ratios: Array
    widening: Array

    @property
    def errors(self) -> Array:
        return weighed_errors(self.values, self.expected) / self.widening


@dataclass(frozen=True)
class IsolatedFault:
    """An excursion, with its column's reconstruction and ratios from before it was replaced.

    `twins` holds the engines' columns, if the fault was found by comparing engines.
    """

    excursion: Excursion
    expected: Array
    ratios: Array
    twins: Sequence[int] = ()


class FaultIsolator:
    """Isolates one flight's faults. `widening` is the factor on each value's usual error."""

    def __init__(self, model: Reconstructor, limits: Limits, widening: Array) -> None:
        self.model, self.limits, self.widening = model, limits, widening
        self.monitored = [group.target for group in model.monitored]

    def state(self, values: Array, raw_expected: Array) -> Reconstruction:
        """Judge values against what is expected of them, allowing for the flight's offsets."""
        offsets, ratios = self.limits.judge(weighed_errors(values, raw_expected) / self.widening)
        expected = raw_expected + offsets * self.widening
        return Reconstruction(values, raw_expected, expected, ratios, self.widening)

    def replaced(self, state: Reconstruction, excursion: Excursion) -> Reconstruction:
        """Return the reconstruction after an excursion's values give way to the expected ones."""
        values, column = state.values.copy(), excursion.column
        steps = excursion.steps[np.isfinite(state.errors[excursion.steps, column])]
        values[steps, column] = state.expected[steps, column]
        revised = self.model.expected(values)
        revised[:, column] = state.raw_expected[:, column]
        return self.state(values, revised)

    def culprits(self, state: Reconstruction) -> list[IsolatedFault]:
        """Find and replace faults one at a time, until no monitored parameter is left in error."""
        found: list[IsolatedFault] = []
        for _ in range(_MOST_CULPRITS):
            every = find_excursions(state.errors, state.ratios, self.limits)
            excursions = [e for e in every if not any(_same(e, c.excursion) for c in found)]
            lead = next((e for e in excursions if e.column in self.monitored), None)
            if lead is None:
                break
            others = [e for e in excursions if e is not lead and e.overlaps(lead)]
            trials = [(e, self.replaced(state, e)) for e in [lead, *others][:_MOST_SUSPECTS]]
            excursion, after = min(trials, key=lambda trial: self._unexplained(trial[1], lead))
            excursion = replace(excursion, ratio=max(excursion.ratio, lead.ratio))
            for number, earlier in enumerate(found):
                if excursion.continues(earlier.excursion):
                    found[number] = replace(earlier, excursion=earlier.excursion.joined(excursion))
                    break
            else:
                own = state.expected[:, excursion.column], state.ratios[:, excursion.column]
                found.append(IsolatedFault(excursion, *own))
            state = after
        return found

    def _unexplained(self, state: Reconstruction, during: Excursion) -> float:
        """Return the error that is left during an excursion.

        Offsets count too, since a fault that lasts the whole flight shows in nothing else.
        """
        offsets = medians((state.expected - state.raw_expected) / self.widening)
        lasting = np.nansum((offsets / self.limits.allowance) ** 2)
        return float(np.nansum(state.ratios[during.steps] ** 2) / len(during.steps) + lasting)


def _same(one: Excursion, other: Excursion) -> bool:
    return one.column == other.column and one.overlaps(other)
