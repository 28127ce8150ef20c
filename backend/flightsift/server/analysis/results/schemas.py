"""Results, and the work in hand, in the API."""

from typing import Literal

from flightsift.server.core.schemas import Schema


class ResultOut(Schema):
    """What became of one detector's look at a flight. Its findings are in the queue."""

    detector: str
    title: str
    state: Literal["waiting", "done", "failed"]
    baseline_id: int | None
    message: str


class StatusOut(Schema):
    """The work in hand. `scans` counts the flights to be examined.

    `stalled` means that work has waited a while with no worker running.
    """

    files: int
    fleets: int
    demo_flights: int
    scans: int
    baselines: int
    stalled: bool

    @property
    def busy(self) -> bool:
        """Whether results are still to come. Training does not count: they do not wait for it."""
        return any([self.files, self.fleets, self.demo_flights, self.scans])
