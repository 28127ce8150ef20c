"""Decoded flight data: the Recording type, the parameter catalogue, units and cleaning."""

from flightsift.recording.model import Array, Mask, Parameter, Recording

__all__ = ["Array", "Mask", "Parameter", "Recording"]
