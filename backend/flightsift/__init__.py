"""Flightsift: find the flights that stand out from their peers, and say why."""

import sys
from importlib.metadata import version

from flightsift.old_paths import OldPathImporter

__version__ = version("flightsift")

sys.meta_path.insert(0, OldPathImporter())
