"""What a file leaves open, and only its sender can say."""

from dataclasses import dataclass, field
from enum import StrEnum


class Topic(StrEnum):
    DATE_ORDER = "date_order"
    ZONE = "zone"
    UNIT = "unit"
    AIRCRAFT = "aircraft"


@dataclass(frozen=True)
class Question:
    """What a file leaves in doubt. `choices` holds each answer with its words.

    A question of a unit names its `column`, and one of an aircraft names that as its `subject`.
    """

    topic: Topic
    text: str
    choices: dict[str, str] = field(default_factory=dict)
    column: str | None = None
    subject: str | None = None
