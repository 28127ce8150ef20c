"""Flightsift: find the flights that stand out from their peers, and say why."""

from importlib.metadata import version

__version__ = version("flightsift")
