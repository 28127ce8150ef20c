"""What the imports of rosters, work logs and weather reports share: the file, and the answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field

from flightsift.formats import UnreadableFileError
from flightsift.formats.dates import Order, order_given
from flightsift.formats.records.rows import Records
from flightsift.server.core.errors import FlightsiftError

MAX_BYTES = 50 * 1024**2
_MOST_PROBLEMS = 200
# A form sends a choice that was left open as a blank.
BLANK_IS_NONE = BeforeValidator(lambda value: None if value == "" else value)


class FileIn(BaseModel):
    name: str = Field(default="the file", max_length=255, description="Its name, for messages.")


class DatedFileIn(FileIn):
    day_first: Annotated[bool | None, BLANK_IS_NONE] = Field(
        default=None, description="Short for the `date_order` dmy or mdy."
    )
    date_order: Annotated[Order | None, BLANK_IS_NONE] = Field(
        default=None, description="How to read 03/04/24, if no other date shows it."
    )

    @property
    def order(self) -> Order | None:
        return self.date_order or order_given(self.day_first)


class ImportOut(BaseModel):
    file: str
    kept: int
    left_out: int = Field(description="How many rows were bad.")
    problems: list[str] = Field(description="The first of those, each with its place and cause.")
    notes: list[str]


@contextmanager
def naming(file: FileIn) -> Iterator[None]:
    """Turn a reader's refusal into an error that names the file."""
    try:
        yield
    except UnreadableFileError as error:
        raise FlightsiftError(f"{file.name}: {error}.") from None


def outcome(file: FileIn, records: Records[Any], kept: int) -> ImportOut:
    """Return the answer to an import: how many rows were kept, and the first of the bad ones in
    order.
    """
    in_order = sorted(records.problems, key=lambda each: each[0].order)
    problems = [f"{place[0].upper()}{place[1:]}: {cause}." for place, cause in in_order]
    return ImportOut(
        file=file.name,
        kept=kept,
        left_out=len(problems),
        problems=problems[:_MOST_PROBLEMS],
        notes=records.notes,
    )
