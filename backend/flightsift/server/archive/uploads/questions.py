"""Keep what a file leaves open, and read it again when that is answered."""

from collections.abc import Sequence
from dataclasses import asdict

from pydantic import ValidationError
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.formats import Answers
from flightsift.recording.questions import Question, Topic
from flightsift.server.archive.uploads.models import Upload, key_of
from flightsift.server.archive.uploads.schemas import AnswerIn
from flightsift.server.archive.uploads.service import read_again, visible, with_copies
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError

_OF_A_UNIT = key_of(Topic.UNIT, "")


def for_reader(said: dict[str, str]) -> Answers:
    """Convert the answers that an upload keeps by key into those that a reader takes."""
    units = {k.removeprefix(_OF_A_UNIT): v for k, v in said.items() if k.startswith(_OF_A_UNIT)}
    others = {topic: said.get(topic) for topic in (Topic.DATE_ORDER, Topic.ZONE)}
    return Answers.model_validate(others | {"units": units})


def by_key(answers: Answers) -> dict[str, str]:
    """Convert a reader's answers into those that an upload keeps by key."""
    given = answers.model_dump(exclude={"units"}, exclude_none=True)
    return given | {key_of(Topic.UNIT, column): unit for column, unit in answers.units.items()}


def keep(upload: Upload, asked: Sequence[Question]) -> None:
    """Store the questions that reading an upload left open. Answered questions stay, so that a
    wrong answer can be changed.
    """
    still = {key_of(each.topic, each.column): asdict(each) for each in asked}
    earlier = {key_of(each["topic"], each["column"]): each for each in upload.questions or ()}
    answered = {key: each for key, each in earlier.items() if key in upload.said}
    upload.questions = list((answered | still).values()) or None
    # An answer that did not settle its question is none.
    upload.answers = {k: v for k, v in (upload.answers or {}).items() if k not in still} or None
    upload.unanswered = bool(still)


def count_unanswered(db: Session) -> int:
    """Count the user's uploads that have an open question."""
    kept = Upload.unanswered, Upload.blob_key.is_not(None), visible(db)
    return db.scalar(select(func.count()).select_from(Upload).where(*kept)) or 0


def answer(db: Session, upload: Upload, wanted: AnswerIn) -> Upload:
    """Answer a question for a file, its copies, and the other files of its batch that ask the same.
    They are read again. It commits.
    """
    wanted = merged(db, wanted, lambda: {"answer": upload.said.get(wanted.key)}, pressed="answer")
    question = next((each for each in upload.asked if each["key"] == wanted.key), None)
    if question is None:
        raise FlightsiftError(f"{upload.name} leaves no such question open.")
    if wanted.key != Topic.ZONE and wanted.answer not in question["choices"]:
        raise FlightsiftError(f"Answer with one of {', '.join(question['choices'])}.")
    try:
        checked = by_key(for_reader({wanted.key: wanted.answer})).get(wanted.key, wanted.answer)
    except ValidationError as error:
        raise FlightsiftError(
            f"{error.errors()[0]['msg'].removeprefix('Value error, ')}."
        ) from None
    _give(db, upload, wanted.key, checked)
    return upload


def _give(db: Session, upload: Upload, key: str, given: str) -> None:
    def asked_by(each: Upload) -> object:
        """Other columns come from another recorder, and another subject is another aircraft."""
        return each.signature, [q.get("subject") for q in each.asked if q["key"] == key]

    batch = select(Upload).where(
        Upload.batch == upload.batch, Upload.questions.is_not(None), visible(db)
    )
    others = [each for each in db.scalars(batch) if key not in each.said]
    same_bytes = [each for each in with_copies(db, upload) if each.sha256 == upload.sha256]
    alike = (each for each in others if asked_by(each) == asked_by(upload))
    chosen = list(dict.fromkeys([*same_bytes, *alike]))
    for each in chosen:
        each.answers = (each.answers or {}) | {key: given}
    read_again(db, chosen)
    db.commit()
