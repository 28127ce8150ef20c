"""A flight's parameters on one even clock."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording import Array, Mask, Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE, Kind, Quantity, Role, System
from flightsift.recording.wording import plain_label
from flightsift.segmentation import Phase
from flightsift.segmentation.model import GROUND_PHASES

_CONTEXT = ("altitude_baro", "altitude_msl", "air_temperature", "flap_counts", "flap")
_MODELLED_SYSTEMS = (System.FLIGHT_PATH, System.ENGINE)
_RATES_HZ = (1, 2, 5, 10)
_STEPS_PER_FLIGHT = 1500


@dataclass(frozen=True)
class Column:
    key: str
    source: str
    unit: str | None

    @property
    def quantity(self) -> Quantity | None:
        """None also for a column of a plain table that happens to bear a catalogue name."""
        quantity = CATALOGUE.get(self.key)
        return quantity if quantity and quantity.unit == self.unit and self.unit else None

    def label(self, keys: Sequence[str], inside: bool = False) -> str:
        """Its plain name among these others, to open a sentence or to stand `inside` one."""
        if self.quantity is None:
            return self.source
        label = plain_label(self.quantity, keys)
        return label[0].lower() + label[1:] if inside else label


@dataclass(frozen=True)
class Signals:
    """`values` is shaped [step, column]. Only the steps marked `flying` are judged."""

    rate_hz: float
    times: Array
    flying: Mask
    columns: list[Column]
    values: Array

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    def take(self, keys: Sequence[str]) -> Array:
        """These columns in this order: NaN on the ground, and for one that is not here."""
        taken = np.full((len(self.times), len(keys)), np.nan)
        here = self.keys
        for index, key in enumerate(keys):
            if key in here:
                taken[self.flying, index] = self.values[self.flying, here.index(key)]
        return taken

    def between(self, start_s: float, end_s: float) -> "Signals":
        part = (self.times >= start_s) & (self.times <= end_s)
        return replace(
            self, times=self.times[part], flying=self.flying[part], values=self.values[part]
        )


def choose_rate(durations_s: Iterable[float]) -> int:
    """Once a second, or more often for flights of a few minutes, in which things happen faster."""
    typical_s = float(np.median(list(durations_s)))
    return next((rate for rate in _RATES_HZ if rate * typical_s >= _STEPS_PER_FLIGHT / 2), 10)


def modelled(
    recording: Recording, also: Collection[str] = (), ignore: Collection[str] = ()
) -> list[Parameter]:
    """The parameters of the flight path and the engines, or every number if none is known."""
    ignored, everything = {name.casefold() for name in ignore}, recording.unmapped

    def usual(quantity: Quantity | None) -> bool:
        if quantity is None:
            return everything
        of_interest = quantity.role is Role.BEHAVIOUR and quantity.system in _MODELLED_SYSTEMS
        return of_interest or quantity.name in _CONTEXT

    return [
        p
        for p in recording.parameters
        if (usual(p.quantity) or p.key in also)
        and p.kind in (Kind.CONTINUOUS, Kind.ANGLE)
        and not {p.key, p.source.casefold()} & ignored
        and p.valid.any()
    ]


def sample(parameters: Sequence[Parameter], phases: Sequence[Phase], rate_hz: float) -> Signals:
    """The flight that these phases make up."""
    times = np.arange(np.ceil(phases[0].start_s * rate_hz), phases[-1].end_s * rate_hz) / rate_hz
    flying = np.ones(len(times), dtype=bool)
    for phase in phases:
        if phase.name in GROUND_PHASES:
            flying &= (times < phase.start_s) | (times >= phase.end_s)
    values = np.empty((len(times), len(parameters)))
    for index, parameter in enumerate(parameters):
        values[:, index] = _resample(parameter, times, rate_hz)
    columns = [Column(p.key, p.source, p.unit) for p in parameters]
    return Signals(rate_hz, times, flying, columns, values)


def _resample(parameter: Parameter, times: Array, rate_hz: float) -> Array:
    """A faster parameter is averaged over each step, so that its vibration does not alias."""
    values = parameter.at(times)
    if parameter.rate_hz >= 2 * rate_hz:
        known, samples = parameter.times[parameter.valid], parameter.values[parameter.valid]
        first, end = (known.searchsorted(times + side / rate_hz) for side in (-0.5, 0.5))
        total = np.concatenate([[0], np.cumsum(samples - samples[0])])
        means = samples[0] + (total[end] - total[first]) / np.maximum(end - first, 1)
        values = np.where(end > first, means, values)
    return values


def context(columns: Sequence[Column]) -> Mask:
    """The columns that explain others, but depend on the weather or the pilot themselves."""
    return np.array([column.quantity is not None and column.key in _CONTEXT for column in columns])


def lacking(values: Array, flying: Mask) -> Mask:
    """The columns with no value for most of the flight."""
    return np.isfinite(values).sum(axis=0) < max(flying.sum() / 2, 1)


def frozen(values: Array) -> Mask:
    """The columns that hold one value from first to last."""
    return np.fmax.reduce(values, initial=-np.inf) == np.fmin.reduce(values, initial=np.inf)


def bridged(values: Array) -> Array:
    """Gaps filled by straight lines, so that a window may reach into one. Empty columns are 0."""
    filled, steps = np.zeros_like(values), np.arange(len(values))
    for index, column in enumerate(values.T):
        if (known := np.isfinite(column)).any():
            filled[:, index] = np.interp(steps, steps[known], column[known])
    return filled
