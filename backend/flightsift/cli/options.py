"""Read the options that say how files are to be understood, and the files that they name."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from pydantic import BaseModel, ValidationError

from flightsift.cli.output import fail
from flightsift.formats import Options, UnreadableFileError
from flightsift.formats.arinc717.layout import Layout, read_layout
from flightsift.formats.dates import Order, order_given
from flightsift.formats.mapping import Answers, Mapping

if TYPE_CHECKING:
    from flightsift.limits.profile import Profile

ModelT = TypeVar("ModelT", bound=BaseModel)


def read_answers(
    day_first: bool | None,
    date_order: Order | None,
    zone: str | None,
    given_units: list[str] | None,
) -> Answers:
    pairs = [each.rpartition("=") for each in given_units or ()]
    try:
        return Answers(
            date_order=date_order or order_given(day_first),
            zone=zone,
            units={column.strip(): unit.strip() for column, _, unit in pairs},
        )
    except ValidationError as error:
        fail(error.errors()[0]["msg"].removeprefix("Value error, "))


def read_options(
    layout: Path | None, mapping: Path | None, answers: Answers | None = None
) -> Options:
    answers = answers or Answers()
    return Options(
        _layout(layout) if layout else None, _mapping(mapping) if mapping else None, answers
    )


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        fail(f"{file.name}: {error.strerror or error}")


def _layout(file: Path) -> Layout:
    try:
        return read_layout(_content(file))
    except UnreadableFileError as error:
        fail(f"{file.name}: {error}")


def _mapping(file: Path) -> Mapping:
    return _model(file, Mapping, "content")


def read_profile(file: Path) -> "Profile":
    from flightsift.limits.profile import Profile

    return _model(file, Profile, "profile")


def _model(file: Path, model: type[ModelT], key: str) -> ModelT:
    """The thing itself, or the API's answer that holds it under `key`."""
    try:
        given = json.loads(_content(file))
        return model.model_validate(given.get(key, given) if isinstance(given, dict) else given)
    except ValidationError as error:
        first = error.errors()[0]
        fail(": ".join([file.name, *map(str, first["loc"]), first["msg"]]))
    except ValueError as error:
        fail(f"{file.name}: not JSON ({error})")
