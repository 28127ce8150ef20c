"""Mappings from a file's column names to the catalogue, given by an officer or guessed."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from flightsift.formats.dates import Order, order_given
from flightsift.formats.vocabulary import NAMES
from flightsift.formats.zones import LOCAL, zone_named
from flightsift.recording import Array, Parameter, Recording, units
from flightsift.recording.catalogue import CATALOGUE, Kind
from flightsift.recording.cleaning import standardise

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
_YES, _NO = set(NAMES["states"]["yes"]), set(NAMES["states"]["no"])
Label = Annotated[str, Field(max_length=1000)]


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def _checked_zone(name: str) -> str:
    if name.strip().casefold() == LOCAL:
        return LOCAL
    zone_named(name.strip())
    return name.strip()


Zone = Annotated[str, Field(max_length=100), AfterValidator(_checked_zone)]


class Answers(_Model):
    """A sender's answers to the questions that a file leaves open.

    `zone` is a time zone such as UTC, UTC-5 or Europe/Paris, or "local" for the airport's. `units`
    holds the unit of each column by its name.
    """

    date_order: Order | None = None
    zone: Zone | None = None
    units: dict[Label, Label] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> "Answers":
        for column, unit in self.units.items():
            if not (column and units.is_unit(unit)):
                raise ValueError(f"“{column}={unit}” is no column with a known unit, as IAS=mph is")
        return self

    def unit_of(self, source: str) -> str | None:
        """Return the unit that the sender gave for a column, or None."""
        given = (unit for name, unit in self.units.items() if name.casefold() == source.casefold())
        return next(given, None)


class Timing(_Model):
    """Where a table's times come from. With no `column`, rows come at `rate_hz`.

    With no `unit`, the file must make the unit plain. `day_first` is short for the `date_order` dmy
    or mdy. `zone` is for times that state no zone.
    """

    column: Label | None = None
    unit: Literal["s", "ms", "us", "ns", "min", "h", "d"] | None = None
    date_column: Label | None = None
    day_first: bool | None = None
    rate_hz: float | None = Field(default=None, ge=0.01, le=10_000)
    date_order: Order | None = None
    zone: Zone | None = None

    @property
    def order(self) -> Order | None:
        return self.date_order or order_given(self.day_first)

    def answered(self, answers: Answers) -> "Timing":
        """Return a copy in which the sender's date order and time zone take precedence."""
        given = {"date_order": answers.date_order or self.order, "zone": answers.zone or self.zone}
        return self.model_copy(update=given)


class Meaning(_Model):
    """A column's catalogue name and its unit in the file. `reverse` flips a sign or a switch."""

    name: Label
    unit: Label | None = None
    reverse: bool = False


class Mapping(_Model):
    """A table's time settings and its columns' meanings. Unlisted columns are kept as they are."""

    time: Timing = Timing()
    columns: dict[Label, Meaning] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> "Mapping":
        for source, meaning in self.columns.items():
            quantity = CATALOGUE.get(meaning.name)
            if quantity is None or meaning.name == "height":
                raise ValueError(f"{source}: there is no parameter {meaning.name}")
            if quantity.unit and not units.fits(meaning.unit, quantity.unit):
                raise ValueError(f"{source}: choose its unit, such as {quantity.unit}")
        for name, times in Counter(each.name for each in self.columns.values()).items():
            if times > 1:
                both = " and ".join(s for s, each in self.columns.items() if each.name == name)
                raise ValueError(f"{both} are each given as {CATALOGUE[name].label}: keep one")
        return self


def signature(names: Iterable[str]) -> str:
    """Return a hash that is equal for the same column names in any order or letter case."""
    joined = "\n".join(sorted(name.casefold() for name in names if name))
    return hashlib.sha256(joined.encode(errors="replace")).hexdigest()[:32]


def apply(recording: Recording, columns: dict[str, Meaning]) -> Recording:
    """Return a copy of a recording with the mapped columns named and in standard units."""
    meanings, notes = {s.casefold(): m for s, m in columns.items()}, list(recording.notes)
    parameters = [
        standardise(interpreted(p, meaning, notes), notes)
        if (meaning := meanings.get(p.source.casefold()))
        else p
        for p in recording.parameters
    ]
    return replace(recording, parameters=parameters, notes=notes)


def interpreted(raw: Parameter, meaning: Meaning, notes: list[str]) -> Parameter:
    """Give a parameter its catalogue name and sign, and turn a switch's words into 0 and 1.

    The values stay in the file's unit.
    """
    quantity = CATALOGUE[meaning.name]
    is_switch = quantity.kind is Kind.DISCRETE and quantity.high == 1
    if quantity.kind is Kind.DISCRETE and not is_switch:
        return replace(raw, name=meaning.name)
    values = _switch(raw) if is_switch and raw.states else None if raw.states else raw.values
    if values is None:
        notes.append(f"{raw.source} is not analysed: {raw.states[0][:40]!r} is not understood")
        return raw
    if meaning.reverse:
        values = 1 - values if is_switch else -values
    return replace(raw, name=meaning.name, unit=meaning.unit, values=values, states=())


def _switch(raw: Parameter) -> Array | None:
    """Convert a switch's words to 0 and 1, or return None if they do not mean yes and no.

    If the only word is a yes, a blank means no.
    """
    words = [state.lower() for state in raw.states]
    if len(set(words)) > 2 or not set(words) & (_YES | _NO):
        return None
    on = [word in _YES if set(words) & _YES else word not in _NO for word in words]
    # Blanks that come singly are the rows between a slow switch's samples.
    blank = 0 if on == [True] and (raw.valid[1:] & raw.valid[:-1]).any() else np.nan
    return raw.look_up(on, blank)
