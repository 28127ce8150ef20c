"""Report each step or drift across an aircraft's flights once, on the flight that reveals it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flightsift.detectors import Finding
from flightsift.detectors.choices import CommonChoices
from flightsift.detectors.contract import OFFSETS, Model, Result
from flightsift.detectors.history.shifts import find_shifts
from flightsift.segmentation import Flight


@dataclass(frozen=True)
class History:
    choices: CommonChoices

    def follow(
        self, flights: Sequence[tuple[Flight, Result]], model: Model
    ) -> Iterator[tuple[int, Finding]]:
        """Yield a flight's index and a finding for each step or drift in an aircraft's flights.

        The flight is the one on which the step or drift was first noticed.
        """
        places = [n for n, (_, result) in enumerate(flights) if OFFSETS in result.report]
        offsets = [flights[place][1].report[OFFSETS] for place in places]
        for shift in find_shifts(model.learned.baseline.layout, offsets):
            flight, _ = flights[place := places[shift.noticed]]
            yield place, shift.finding(flight.start_s, flight.end_s)
