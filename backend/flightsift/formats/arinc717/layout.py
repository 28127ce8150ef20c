"""A layout table: where in the frame each parameter lies. docs/formats.md lists its columns."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_shape
from flightsift.formats.text import Text, find_header, name_key, split_cells

MAX_BYTES = 4 * 1024**2
COUNTER = "superframe_counter"
_REQUIRED = ("name", "word", "msb", "bits")
_IGNORED = ("", "description", "comment", "comments", "note", "notes", "remarks")
Number = Annotated[float, Field(allow_inf_nan=False, ge=-1e12, le=1e12)]


class Part(BaseModel):
    """One row of a layout: a bit field of a parameter.

    Word 1 is the sync word, bit 12 the highest.
    """

    model_config = ConfigDict(frozen=True)

    name: str
    unit: str | None = None
    samples_per_second: Annotated[Number, Field(gt=0)] | None = None
    subframes: str = Field(default="1234", pattern="^1?2?3?4?$", min_length=1)
    word: int = Field(ge=1, le=2048)
    msb: int = Field(ge=1, le=12)
    bits: int = Field(ge=1, le=12)
    signed: bool = False
    bcd: bool = False
    resolution: Number = 1.0
    offset: Number = 0.0
    shift: int = Field(default=0, ge=0, le=36)
    frame: int | None = Field(default=None, ge=0, le=4095)

    @field_validator("samples_per_second", "resolution", "offset", mode="before")
    @classmethod
    def _decimal_comma(cls, cell: str) -> str:
        return cell.replace(",", ".")

    @field_validator("subframes", mode="before")
    @classmethod
    def _listed(cls, cell: str) -> str:
        return "".join(sorted(set(cell.removesuffix(".0")) - set(" ,;")))

    @property
    def per_subframe(self) -> int:
        if self.samples_per_second is None or self.frame is not None:
            return 1
        return max(round(4 * self.samples_per_second / len(self.subframes)), 1)

    @property
    def rate_hz(self) -> float:
        return self.per_subframe * len(self.subframes) / 4


@dataclass(frozen=True)
class Layout:
    """The bit fields of each parameter, the least significant first."""

    parameters: dict[str, list[Part]]

    @property
    def counter(self) -> list[Part] | None:
        return next((p for name, p in self.parameters.items() if name.lower() == COUNTER), None)


def read_layout(data: bytes) -> Layout:
    """Parse and check a layout table, or raise UnreadableFileError."""
    if len(data) > MAX_BYTES:
        raise UnreadableFileError(f"larger than the limit of {MAX_BYTES // 1024**2} MB a layout")
    lines = Text(data).lines
    header = find_header(lines, lambda keys: keys >= set(_REQUIRED))
    if header is None:
        raise UnreadableFileError(f"a layout needs a row of names with {', '.join(_REQUIRED)}")
    fields = {name_key(field): field for field in Part.model_fields}
    columns = [fields.get(name_key(name), name) for name in header.names]
    # A column that is passed over could be a misspelt `signed`.
    allowed = {*fields.values(), *_IGNORED}
    if unknown := [column for column in columns if column.lower() not in allowed]:
        raise UnreadableFileError(
            f"a layout has no column {unknown[0]}, only {', '.join(Part.model_fields)}"
        )
    parts = defaultdict(list)
    for number, line in enumerate(lines[header.line + 1 :], start=header.line + 2):
        if any(cells := split_cells(line, header.separator)):
            if len(cells) < len(columns) - columns.count("") or any(cells[len(columns) :]):
                raise UnreadableFileError(
                    f"line {number} has {len(cells)} cells, not {len(columns)}"
                )
            part = _part({k: cell for k, cell in zip(columns, cells, strict=False) if cell}, number)
            parts[part.name].append(part)
    if not parts:
        raise UnreadableFileError("the layout has no parameter")
    check_shape(len(parts))
    layout = Layout({name: sorted(rows, key=lambda p: p.shift) for name, rows in parts.items()})
    for name, rows in layout.parameters.items():
        _check_parts(name, rows, layout)
    return layout


def _part(cells: dict[str, str], line: int) -> Part:
    try:
        part = Part.model_validate(cells)
    except ValidationError as error:
        first = error.errors()[0]
        cause = "list some of 1, 2, 3 and 4" if first["loc"][0] == "subframes" else first["msg"]
        raise UnreadableFileError(f"line {line}, {first['loc'][0]}: {cause}") from None
    if part.bits > part.msb:
        raise UnreadableFileError(f"line {line}: {part.bits} bits do not fit under bit {part.msb}")
    stated = part.samples_per_second
    if stated and part.frame is None and abs(stated - part.rate_hz) > 1e-6:
        raise UnreadableFileError(
            f"line {line}: subframes {part.subframes} cannot hold {stated:g} samples a second"
        )
    return part


def _check_parts(name: str, rows: list[Part], layout: Layout) -> None:
    if any(low.shift + low.bits > high.shift for low, high in pairwise(rows)):
        raise UnreadableFileError(f"the parts of {name} overlap: give each its own shift")
    if len({row.resolution for row in rows}) > 1:
        raise UnreadableFileError(f"the parts of {name} must have one resolution")
    if any(row.frame is not None for row in rows) and layout.counter in (None, rows):
        raise UnreadableFileError(f"{name} names a frame, so the layout needs a row {COUNTER}")
