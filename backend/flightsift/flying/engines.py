"""Each engine's recorded traces, and estimates of its power from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flightsift.flying.parameters import RATE_HZ, family
from flightsift.flying.resampled import ResampledFlight, highest, known, lowest, shifted, steadied
from flightsift.recording import Array
from flightsift.recording.catalogue import ENGINES

# A fixed-pitch propeller absorbs power as the cube of its speed. A fan's thrust rises more slowly.
_PROPELLER_LAW, _FAN_LAW = 3.0, 2.5
_OUTPUT_STEMS = ("n1", "torque", "torque_percent", "rpm", "manifold_pressure")
_FLOW_STEMS = ("fuel_flow", "fuel_mass_flow")
_LEAST_HZ = 0.2
# A power lever that moves less than this counts as unmoved.
LEVER_DEG = 2


@dataclass(frozen=True)
class Engine:
    """One engine of a flight. A trace is NaN if absent, constant, or too seldom sampled."""

    sampled: ResampledFlight
    number: int

    def trace(self, *stems: str) -> Array:
        """Return this engine's first usable parameter among `stems`, such as "rpm", or all NaN."""
        for stem in stems:
            parameter = self.sampled.recording.get(name := f"{stem}_{self.number}")
            values = self.sampled[name]
            if parameter and parameter.rate_hz >= _LEAST_HZ and lowest(values) < highest(values):
                return self.sampled.steady(name)
        return self.sampled.unknown

    def cylinders(self, stem: str) -> Array:
        """Return a temperature such as "egt" with a row for each cylinder whose probe got hot."""
        probes = family(self.sampled.recording, f"{stem}_{self.number}")
        rows = [values for p in probes if highest(values := self.sampled[p.key]) > 100]
        return np.array(rows or [self.sampled.unknown])

    @cached_property
    def rpm(self) -> Array:
        return self.trace("rpm")

    @cached_property
    def fan(self) -> Array:
        return self.trace("n1")

    @cached_property
    def manifold(self) -> Array:
        return self.trace("manifold_pressure")

    @cached_property
    def flow(self) -> Array:
        return self.trace(*_FLOW_STEMS)

    @cached_property
    def lever(self) -> Array:
        return self.trace("power_lever")

    @cached_property
    def exhaust(self) -> Array:
        """The temperature of the hottest cylinder, or of the turbine."""
        return steadied(np.fmax.reduce(self.cylinders("egt")))

    @cached_property
    def is_piston(self) -> bool:
        turbine = known(self.fan) or known(self.trace("torque", "torque_percent", "n2"))
        return not turbine and (known(self.rpm) or known(self.manifold))

    @cached_property
    def has_governor(self) -> bool:
        """Whether the propeller may keep its speed as the power changes."""
        return known(self.manifold) or known(self.trace("power", "torque", "torque_percent"))

    @cached_property
    def output(self) -> Array:
        """A figure proportional to the engine's power or thrust, independent of the fuel flow."""
        if known(torque := self.trace("torque", "torque_percent")):
            return torque
        if known(self.fan):
            return self.fan.clip(0) ** _FAN_LAW
        if known(self.manifold):
            return self.manifold * (self.rpm if known(self.rpm) else 1)
        if known(power := self.trace("power")):
            return power
        return self.rpm**_PROPELLER_LAW

    @cached_property
    def share(self) -> Array:
        """The fuel flow, or else the output, as a share of its maximum in this flight."""
        figure = self.flow if known(self.flow) else self.output
        return figure / highest(figure)

    def names(self) -> list[str]:
        """Return the catalogue names of the recorded parameters that show this engine's power."""
        names = (f"{stem}_{self.number}" for stem in (*_OUTPUT_STEMS, *_FLOW_STEMS, "power_lever"))
        return [name for name in names if self.sampled.recording.get(name)]


def engines_of(sampled: ResampledFlight) -> list[Engine]:
    """Return the engines that ran during a flight and whose power is recorded.

    A display's columns for a second engine that is not fitted are thus left out.
    """
    engines = [Engine(sampled, number) for number in ENGINES]
    running = [each for each in engines if highest(each.output) > 0]
    most = max((highest(each.output) for each in running), default=0)
    # Leave out an engine that never ran, such as one with its fuel off.
    return [each for each in running if highest(each.output) > 0.02 * most]


def onset(trace: Array, fallen: int, within_s: int = 20) -> int:
    """Return the sample at which a fall in `trace` began, searching back from sample `fallen`."""
    first = max(fallen - within_s * RATE_HZ, 0)
    before = trace[first : fallen + 1]
    top, bottom = highest(before), lowest(trace[fallen : fallen + RATE_HZ])
    # A pilot may have reduced the power just before, so any plateau ends the search.
    plateau = np.abs(before - shifted(before, -1.5)) < 0.02 * (top - bottom)
    left = before - bottom
    steady = np.flatnonzero(
        (left >= 0.8 * (top - bottom)) | plateau & (left > 0.3 * (top - bottom))
    )
    return first + int(steady[-1]) if len(steady) else fallen
