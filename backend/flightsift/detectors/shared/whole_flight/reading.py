"""Read a flight for a baseline, with the room that its errors are to be given."""

from collections.abc import Collection

from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.regression import Regression
from flightsift.detectors.shared.whole_flight.settling import settling
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.recording import Array


def read_flight(
    baseline: WholeFlightBaseline,
    regression: Regression | None,
    signals: Signals,
    needed: Collection[int] | None = None,
) -> tuple[Array, Array]:
    """The scaled values, and how many times the usual error each may have, for being early in the
    flight or having blank partners.

    With no regression to stand in for them, the `needed` columns must be there, or else all.
    Raises NotScorableError.
    """
    layout = baseline.layout
    values = layout.require_most(signals) if regression else layout.require(signals, needed)
    widening = settling(values, baseline.design.get("settling", 1.0))
    if regression:
        widening *= regression.widening(values, layout.least_error)
    return values, widening
