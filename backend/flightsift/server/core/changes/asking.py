"""Hold back a change that would destroy or expose something, until its sender has agreed.

A service calls `ask` with a sentence that says what would happen, and goes on. Its commit is then
refused, unless the request's X-Confirm header holds the token of those very sentences, or "yes".
A session that serves no request, as in a worker, has nobody to ask, and commits.
"""

import hashlib
from dataclasses import dataclass, field

from sqlalchemy import event
from sqlalchemy.orm import Session

from flightsift.server.core.errors import ConflictError

HEADER = "X-Confirm"
_AGREES_TO_ALL = "yes"
_KEY = "questions"


@dataclass
class _Questions:
    answer: str | None
    sentences: list[str] = field(default_factory=list)


def listen(db: Session, answer: str | None) -> None:
    """Start collecting the confirmations that a request needs.

    `answer` is the request's X-Confirm header, if any.
    """
    db.info[_KEY] = _Questions(answer)


def ask(db: Session, sentence: str) -> None:
    """Block the next commit until the request's sender confirms the consequence in `sentence`."""
    if (questions := db.info.get(_KEY)) and sentence not in questions.sentences:
        questions.sentences.append(sentence)


def is_from_a_page(db: Session) -> bool:
    """Whether the request comes from a page. Pages always send the X-Confirm header."""
    questions = db.info.get(_KEY)
    return questions is not None and questions.answer is not None


def ask_on_pages(db: Session, sentence: str) -> None:
    """Ask for confirmation of a consequence, but only if the request comes from a page.

    What may be a slip on a page is taken as intended when a program sends it.
    """
    if is_from_a_page(db):
        ask(db, sentence)


@event.listens_for(Session, "before_commit", insert=True)
def _require_agreement(db: Session) -> None:
    if (questions := db.info.get(_KEY)) and questions.sentences:
        sentences, questions.sentences = questions.sentences, []
        token = hashlib.sha256(repr(sentences).encode()).hexdigest()[:16]
        if questions.answer not in (token, _AGREES_TO_ALL):
            advice = f"To go on, send this again with the header {HEADER}: {token}."
            raise ConflictError(" ".join([*sentences, advice]), questions=sentences, confirm=token)
