"""Decode a flight's samples once for all the detectors that examine it."""

from collections.abc import Collection
from dataclasses import replace

from flightsift.detectors.contract import Loader
from flightsift.recording import Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.packing import is_among
from flightsift.segmentation.path import on_its_path


class DecodedOnce:
    """A loader that keeps what it has read. It starts with the catalogue's parameters, since most
    detectors want some of those, and a recording can hold thousands of others.

    A track is given as it is estimated, without its glitches.
    """

    def __init__(self, load: Loader) -> None:
        self._load, self._names = load, set(CATALOGUE)
        self._kept: Recording | None = None

    def __call__(self, only: Collection[str] | None = None) -> Recording:
        if only is None:
            return on_its_path(self._load())
        if self._kept is None or not self._names.issuperset(only):
            self._kept = on_its_path(self._load(self._names | set(only)))
            self._names.update(only)
        wanted = [p for p in self._kept.parameters if is_among(only, p.source, p.name)]
        return replace(self._kept, parameters=wanted, notes=[*self._kept.notes])
