"""Every detector, with what must be known of it without loading torch or numba."""

from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal

from flightsift.detectors import (
    ACROSS_FLIGHTS,
    MARKED,
    TITLES,
    Lane,
    davac,
    events,
    futura,
    lof_tukey,
    lof_views,
    nadca,
)
from flightsift.detectors import stc as stc_lstm_ae
from flightsift.detectors.shared import whole_flight

if TYPE_CHECKING:
    from flightsift.pipeline.choices import Choices

FALSE_ALARMS_PER_HOUR = futura.FALSE_ALARMS_PER_HOUR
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
    unasked: int = whole_flight.LEAST_FLEET_FLIGHTS
    per_aircraft: int | None = None  # for one aircraft to get a baseline of its own
    most: int = 40  # more would add time, and little else
    choices: tuple[str, ...] = ("learn_from",)  # the fields of Choices that shape the baseline
    without: str | None = None  # what the detector does with no baseline; None if it cannot run
    needs_torch: bool = False

    @property
    def off(self) -> str | None:
        """Why no baseline can be trained or used on this machine, or None if one can."""
        return NO_TORCH if self.needs_torch and not _has_torch() else None


@dataclass(frozen=True)
class Detector:
    """One entry of the registry.

    `adapter` names, as "module:attribute", a callable that takes Choices. It returns a
    CohortDetector if the entry `compares` a phase of flight, and else a FlightDetector. Raising a
    flight detector's `version` has its stored results and baselines made again, and raising its
    `revision` the results alone.
    """

    name: str
    title: str
    adapter: str
    version: str = "1"
    compares: Phase | None = None
    training: Training | None = None
    uses_limits: bool = False  # its results go stale when a fleet's limits change
    finds_symptoms: bool = False  # its findings are told after those that say what happened
    lane: Lane | None = None  # whose business its findings are, unless each says so itself
    revision: int = 0

    @property
    def needs_baseline(self) -> bool:
        return self.training is not None and self.training.without is None

    def create(self, choices: "Choices") -> Any:
        return resolve_name(self.adapter)(choices)


DETECTORS: dict[str, Detector] = {}


def register(name: str, title: str, adapter: str, **more: Any) -> Detector:
    DETECTORS[name] = Detector(name, title, adapter, **more)
    return DETECTORS[name]


def flight_detectors() -> list[Detector]:
    return [detector for detector in DETECTORS.values() if not detector.compares]


def cohort_detectors() -> dict[Phase, Detector]:
    return {each.compares: each for each in DETECTORS.values() if each.compares}


def trainings() -> dict[str, Training]:
    """Return each learning detector's needs, the quick ones that serve whole fleets first."""
    needs = [(name, each.training) for name, each in DETECTORS.items() if each.training]
    return dict(sorted(needs, key=lambda pair: pair[1].per_aircraft is not None))


def titles() -> dict[str, str]:
    """Return the plain title of every kind of finding, an officer's own marks included."""
    others = {name: TITLES[name] for name in (ACROSS_FLIGHTS, MARKED)}
    return {name: each.title for name, each in DETECTORS.items()} | others


def _built_in(name: str, adapter: str, **more: Any) -> Detector:
    return register(name, TITLES[name], f"flightsift.detectors.{adapter}", **more)


_PER_AIRCRAFT = whole_flight.LEAST_AIRCRAFT_FLIGHTS
EVENT = _built_in(events.NAME, "events.detector:Events", version=events.VERSION, uses_limits=True)
UNUSUAL_APPROACH = _built_in(lof_tukey.NAME, "lof.detector:for_approaches", compares="approach")
UNUSUAL_TAKEOFF = _built_in(lof_views.TAKEOFF, "lof.detector:for_takeoffs", compares="takeoff")
SENSOR_FAULT = _built_in(
    nadca.NAME,
    "nadca.detector:LandingSensors",
    version=nadca.VERSION,
    training=Training(
        unit="landing",
        least=nadca.LEAST_LANDINGS,
        on_request=nadca.LEAST_LANDINGS,
        unasked=nadca.LEAST_LANDINGS,
        most=200,
        choices=("size",),
        without="the kinematic predictor stands in",
        needs_torch=True,
    ),
    lane=Lane.DATA,
    revision=2,
)
SENSOR_ANOMALY = _built_in(
    stc_lstm_ae.NAME,
    "shared.whole_flight.detector:SensorAnomalies",
    version=stc_lstm_ae.VERSION,
    training=Training(
        per_aircraft=_PER_AIRCRAFT, choices=("learn_from", "form", "monitored"), needs_torch=True
    ),
    finds_symptoms=True,
)
CHANGED_RELATIONSHIP = _built_in(
    davac.NAME,
    "shared.whole_flight.detector:ChangedRelationships",
    version=davac.VERSION,
    training=Training(per_aircraft=_PER_AIRCRAFT, choices=("learn_from", "form"), needs_torch=True),
    finds_symptoms=True,
)
TURBULENCE = _built_in(
    futura.NAME,
    "futura.detector:Turbulence",
    version=futura.VERSION,
    revision=2,
    training=Training(
        most=200,
        choices=("learn_from", "false_alarms_per_hour", *vars(futura.Design())),
        without="only encounters are marked",
    ),
)
