"""Read the options that say how files are to be understood, and the files that they name."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from pydantic import BaseModel, ValidationError

from flightsift.cli.output import fail
from flightsift.formats import Options, UnreadableFileError
from flightsift.formats.arinc717.layout import read_layout
from flightsift.formats.dates import Order, order_given
from flightsift.formats.mapping import Answers, Mapping

if TYPE_CHECKING:
    from flightsift.limits.profile import Profile

ModelT = TypeVar("ModelT", bound=BaseModel)


@contextmanager
def failing_for(file: Path) -> Iterator[None]:
    """End the command with the file's name and the cause, if the block cannot read the file."""
    try:
        yield
    except (OSError, UnreadableFileError) as error:
        fail(f"{file.name}: {getattr(error, 'strerror', None) or error}")


def read_answers(
    day_first: bool | None,
    date_order: Order | None,
    zone: str | None,
    given_units: list[str] | None,
) -> Answers:
    """Combine the date, zone and unit options into Answers, or end the command if invalid."""
    pairs = [each.rpartition("=") for each in given_units or ()]
    try:
        return Answers(
            date_order=date_order or order_given(day_first),
            zone=zone,
            units={column.strip(): unit.strip() for column, _, unit in pairs},
        )
    except ValidationError as error:
        first = error.errors()[0]
        fail(str(first.get("ctx", {}).get("error", first["msg"])))


def read_options(
    layout: Path | None, mapping: Path | None, answers: Answers | None = None
) -> Options:
    """Read the layout and mapping files, if given, into the options for reading recordings."""
    table = None
    if layout:
        with failing_for(layout):
            table = read_layout(layout.read_bytes())
    meanings = _model(mapping, Mapping, "content") if mapping else None
    return Options(table, meanings, answers or Answers())


def read_profile(file: Path) -> "Profile":
    """Read a fleet's limits from a JSON file, or end the command if they are invalid."""
    from flightsift.limits.profile import Profile

    return _model(file, Profile, "profile")


def _model(file: Path, model: type[ModelT], key: str) -> ModelT:
    """Parse a JSON file as a model. The file may be an API response with the model under `key`."""
    with failing_for(file):
        content = file.read_bytes()
    try:
        given = json.loads(content)
        return model.model_validate(given.get(key, given) if isinstance(given, dict) else given)
    except ValidationError as error:
        first = error.errors()[0]
        fail(": ".join([file.name, *map(str, first["loc"]), first["msg"]]))
    except ValueError as error:
        fail(f"{file.name}: not JSON ({error})")
