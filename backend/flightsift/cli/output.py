"""Printing. Text from files is shown as it is, never as markup or terminal codes."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn

import typer

if TYPE_CHECKING:
    from flightsift.recording.questions import Question


def printable(text: str) -> str:
    """Replace the characters that a terminal might act on with question marks."""
    return "".join(character if character.isprintable() else "?" for character in text)


def say(text: str) -> None:
    """Print a line on standard output."""
    typer.echo(printable(text))


def warn(text: str) -> None:
    """Print a line on standard error."""
    typer.echo(printable(text), err=True)


def fail(text: str) -> NoReturn:
    """Print a line on standard error, and end the command with status 1."""
    warn(text)
    raise typer.Exit(1)


def print_json(document: Any) -> None:
    """Print a document as indented JSON on standard output."""
    typer.echo(json.dumps(document, indent=2, allow_nan=False))


def print_table(headings: list[str], rows: Iterable[Iterable[Any]]) -> None:
    """Print rows as a table on standard output. None is shown as a blank."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable("" if cell is None else str(cell))) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(table)


def with_its_option(question: "Question") -> str:
    """Return a question's text, followed by the command-line option that answers it."""
    answers = "|".join(question.choices)
    option = {
        "date_order": f"--date-order {answers}",
        "zone": f"--zone {answers}" if len(question.choices) > 1 else "--zone",
        "unit": f'--unit "{question.column}={answers}"',
    }.get(question.topic)
    return f"{question.text} Answer with {option}." if option else question.text
