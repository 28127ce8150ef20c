"""Questions about a file that only its sender can answer, such as its time zone."""

from dataclasses import dataclass, field
from enum import StrEnum


class Topic(StrEnum):
    DATE_ORDER = "date_order"
    ZONE = "zone"
    UNIT = "unit"
    AIRCRAFT = "aircraft"


@dataclass(frozen=True)
class Question:
    """A question for a file's sender. `choices` maps each possible answer to its label.

    A question about a unit names its `column`. A question about an aircraft names the aircraft in
    `subject`.
    """

    topic: Topic
    text: str
    choices: dict[str, str] = field(default_factory=dict)
    column: str | None = None
    subject: str | None = None
