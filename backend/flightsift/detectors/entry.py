"""What must be known of a detector without loading it, and with it torch or numba."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import Any, Literal

Phase = Literal["approach", "takeoff"]
NO_TORCH = (
    "learning is off, since PyTorch is not installed: it has no build for Intel Macs, "
    "for macOS before 14, or for Python after 3.14"
)


@cache
def _has_torch() -> bool:
    return find_spec("torch") is not None


@dataclass(frozen=True)
class Training:
    """How much flying a detector needs for a baseline, counted in `unit`."""

    unit: Literal["flight", "landing"] = "flight"
    least: int = 1  # when the user names the normal flights
    on_request: int = 3  # when an analyst asks a server to train
    unasked: int = 8
    per_aircraft: int | None = None  # for one aircraft to get a baseline of its own
    most: int = 40  # more would add time, and little else
    choices: tuple[str, ...] = ("learn_from",)  # the fields of Choices that shape the baseline
    without: str | None = None  # what the detector does with no baseline; None if it cannot run
    gives: str = "baseline"  # what a result lacks until there is one
    needs_torch: bool = False
    forms_with_torch: tuple[str, ...] = ()  # those that need it, where the default form does not

    def why_off(self, settings: Mapping[str, Any] | None = None) -> str | None:
        """Say why this machine cannot train or use a baseline of these settings, if it cannot."""
        needed = self.needs_torch or (settings or {}).get("form") in self.forms_with_torch
        return NO_TORCH if needed and not _has_torch() else None


@dataclass(frozen=True)
class Listing:
    """The list of a detector's reports in the output of `flightsift analyze`.

    `blank` holds the values for a flight that has no report, and `columns` the keys for a table.
    """

    key: str
    blank: Mapping[str, Any]
    columns: str


@dataclass(frozen=True)
class Detector:
    """One detector's entry in the registry.

    `implementation` names, as "module:attribute", a callable that takes the user's choices and
    returns an object with one of the shapes in `pipeline.protocols`. `choices` names in the same
    way a model of any choices of its own.

    Raising a flight detector's `version` has its stored results and baselines made again. Raising
    its `revision` has only the results made again.
    """

    name: str
    title: str
    implementation: str
    version: str = "1"
    revision: int = 0
    choices: str | None = None
    training: Training | None = None
    compares: Phase | None = None  # for a cohort detector
    follows: str | None = None  # for an aircraft detector: the detector whose reports it reads
    corrects: bool = False  # it runs first, and the others get its corrections of faulty sensors
    measures: bool = False  # it holds a flight and its surroundings against the fleet's limits
    listing: Listing | None = field(default=None, compare=False)

    @property
    def needs_baseline(self) -> bool:
        return self.training is not None and self.training.without is None

    @property
    def examines_flights(self) -> bool:
        return not (self.compares or self.follows)

    def create(self, choices: Any) -> Any:
        """Load the detector, and return it set up with the user's choices."""
        return resolve_name(self.implementation)(choices)
