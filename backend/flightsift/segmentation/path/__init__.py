"""Estimate once, from all witnesses, where an aircraft was and whether it was flying."""

from flightsift.segmentation.path.estimation import WITNESSES, flight_path
from flightsift.segmentation.path.model import FlightPath, State
from flightsift.segmentation.path.traces import on_its_path

__all__ = ["WITNESSES", "FlightPath", "State", "flight_path", "on_its_path"]
