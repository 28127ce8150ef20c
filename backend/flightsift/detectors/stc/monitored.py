"""Which parameters are monitored, unless a fleet chooses its own."""

from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.recording.catalogue import System

_FLOWN = ("airspeed", "vertical_speed", "pitch", "angle_of_attack")


def monitored_by_default(column: Column) -> bool:
    """Whether a column is of an engine, is a main flight instrument, or has an unknown name.

    Training then drops the unknown ones that have no related parameter.
    """
    quantity = column.quantity
    return quantity is None or quantity.system is System.ENGINE or quantity.name in _FLOWN
