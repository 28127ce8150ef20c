"""Sample a flight's parameters at one constant rate."""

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
        """Return its catalogue quantity, or None if the name or the unit is not the catalogue's."""
        quantity = CATALOGUE.get(self.key)
        return quantity if quantity and quantity.unit == self.unit and self.unit else None

    def label(self, keys: Sequence[str], inside: bool = False) -> str:
        """Return its plain name among these `keys`, to open a sentence or to stand `inside` one."""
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
        """Return these columns in this order. They are NaN on the ground, and if not recorded."""
        taken = np.full((len(self.times), len(keys)), np.nan)
        here = self.keys
        for index, key in enumerate(keys):
            if key in here:
                taken[self.flying, index] = self.values[self.flying, here.index(key)]
        return taken

    def between(self, start_s: float, end_s: float) -> "Signals":
        """Return the part of the flight between two times."""
        part = (self.times >= start_s) & (self.times <= end_s)
        return replace(
            self, times=self.times[part], flying=self.flying[part], values=self.values[part]
        )


def choose_rate(durations_s: Iterable[float]) -> int:
    """Return the sampling rate in Hz for flights of these lengths: 1, or more for short ones."""
    typical_s = float(np.median(list(durations_s)))
    return next((rate for rate in _RATES_HZ if rate * typical_s >= _STEPS_PER_FLIGHT / 2), 10)


def modelled(
    recording: Recording, also: Collection[str] = (), ignore: Collection[str] = ()
) -> list[Parameter]:
    """Return the parameters to model: the flight path's and the engines', or all if none is
    known."""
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
    """Sample parameters at a constant rate over a flight's phases, and mark the steps in the
    air."""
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
    """Return a parameter at these times. A faster one is averaged, so that it does not alias."""
    values = parameter.at(times)
    if parameter.rate_hz >= 2 * rate_hz:
        known, samples = parameter.times[parameter.valid], parameter.values[parameter.valid]
        first, end = (known.searchsorted(times + side / rate_hz) for side in (-0.5, 0.5))
        total = np.concatenate([[0], np.cumsum(samples - samples[0])])
        means = samples[0] + (total[end] - total[first]) / np.maximum(end - first, 1)
        values = np.where(end > first, means, values)
    return values


def context(columns: Sequence[Column]) -> Mask:
    """Mark the columns that are only inputs, since the weather or the pilot sets them."""
    return np.array([column.quantity is not None and column.key in _CONTEXT for column in columns])


def lacking(values: Array, flying: Mask) -> Mask:
    """Mark the columns that have no value for most of the flight."""
    return np.isfinite(values).sum(axis=0) < max(flying.sum() / 2, 1)


def frozen(values: Array) -> Mask:
    """Mark the columns that hold one value from first to last."""
    return np.fmax.reduce(values, initial=-np.inf) == np.fmin.reduce(values, initial=np.inf)


def bridged(values: Array) -> Array:
    """Return the values with gaps filled by straight lines. An empty column becomes 0."""
    filled, steps = np.zeros_like(values), np.arange(len(values))
    for index, column in enumerate(values.T):
        if (known := np.isfinite(column)).any():
            filled[:, index] = np.interp(steps, steps[known], column[known])
    return filled
