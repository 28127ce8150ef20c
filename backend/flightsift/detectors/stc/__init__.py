"""STC-LSTM-AE: find a parameter that its related ones contradict, and recover it from them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the registry imports this package, and every command the registry
    from flightsift.detectors.shared.whole_flight.signals import Column

NAME = "stc"
VERSION = "2"
_FLOWN = ("airspeed", "vertical_speed", "pitch", "angle_of_attack")


def monitored_by_default(column: "Column") -> bool:
    """The engines and the main flight instruments. Of unknown names, MIC decides."""
    from flightsift.recording.catalogue import System  # loads numpy

    quantity = column.quantity
    return quantity is None or quantity.system is System.ENGINE or quantity.name in _FLOWN
