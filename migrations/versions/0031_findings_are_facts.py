"""Keep as facts what used to be read from sentences, scores and the names of detectors"""

import hashlib
import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0031"
down_revision = "0030"

Row = dict[str, Any]
_AT_ONCE = 5000
_NATURES = {
    "nadca": "faulty_sensor",
    "futura": "cause",
    "lof": "deviation",
    "takeoff": "deviation",
    "stc": "symptom",
    "davac": "symptom",
    "marked": "mark",
}
_NO_LONGER_FOUND = "The file was read again, and this approach is no longer found in it."
_WHICH_ORDER = {
    "topic": "date_order",
    "text": "Its dates are ambiguous: is the day or the month first?",
    "choices": {"dmy": "The day is first", "mdy": "The month is first"},
    "column": None,
}


def _finding(row: Row) -> Row:
    nature, is_event = _NATURES.get(row["detector"], "event"), row["detector"] == "events"
    rest = row["summary"].partition("; ")[2].removeprefix("meanwhile ")
    return {
        "nature": nature,
        "event": row["key"].partition("/")[2] if is_event else None,
        "urgent": is_event and row["score"] > 3,
        "sequel": rest if nature == "deviation" else "",
    }


def _digest(sentence: str) -> str:
    """Until a flight is examined again, what was said of its corrections stands for them."""
    return hashlib.sha256(sentence.encode()).hexdigest()[:16]


def _approach(row: Row) -> Row:
    said = (row["explanation"] or {}).get("corrected")
    return {
        "no_longer_found": row["summary"] == _NO_LONGER_FOUND,
        "touchdown_estimated": row["touchdown_method"].startswith("an estimate"),
        "corrections_digest": _digest(said) if said else None,
    }


def _result(row: Row) -> Row:
    said = row["details"].get("corrected") if row["detector"] == "nadca" else None
    digests = {landing: _digest(sentence) for landing, sentence in (said or {}).items()}
    return {"details": row["details"] | ({"correction_digests": digests} if digests else {})}


def _upload(row: Row) -> Row:
    """The order of a file's dates had columns of its own. It is a question like any other."""
    questions, answers = row.get("questions") or [], row.get("answers") or {}
    if row["ambiguous_date"] and not any(each["topic"] == "date_order" for each in questions):
        questions.append(_WHICH_ORDER)
    if row["day_first"] is not None:
        answers.setdefault("date_order", "dmy" if row["day_first"] else "mdy")
    return {"questions": questions or None, "answers": answers or None}


def _change(name: str, facts_of: Any, *columns: Any, where: str = "1 = 1") -> None:
    """Lay `facts_of` over a table's rows, and over those of them that are in Recently deleted."""
    bind, table, last = op.get_bind(), sa.table(name, sa.column("id"), *columns), -1
    query = sa.select(table).where(sa.text(f"({where})")).order_by(table.c.id).limit(_AT_ONCE)
    while rows := bind.execute(query.where(table.c.id > last)).mappings().all():
        changes = [facts_of(dict(row)) | {"row_id": row["id"]} for row in rows]
        bind.execute(table.update().where(table.c.id == sa.bindparam("row_id")), changes)
        last = rows[-1]["id"]
    deleted = sa.table("deleted_rows", *map(sa.column, ("id", "table_name", "rows")))
    for chunk_id in bind.scalars(sa.select(deleted.c.id).filter_by(table_name=name)).all():
        its = deleted.c.id == chunk_id
        kept = json.loads(bind.scalars(sa.select(deleted.c.rows).where(its)).one())
        changed = json.dumps([row | facts_of(row) for row in kept])
        bind.execute(deleted.update().where(its).values(rows=changed))


def upgrade() -> None:
    for table, name, kind, default in (
        ("findings", "sequel", sa.Text(), ""),
        ("findings", "nature", sa.Text(), "event"),
        ("findings", "urgent", sa.Boolean(), sa.false()),
        ("approaches", "no_longer_found", sa.Boolean(), sa.false()),
        ("approaches", "touchdown_estimated", sa.Boolean(), sa.false()),
        ("episodes", "place", sa.Integer(), "0"),
    ):
        op.add_column(table, sa.Column(name, kind, nullable=False, server_default=default))
    op.add_column("findings", sa.Column("event", sa.Text()))
    op.add_column("approaches", sa.Column("corrections_digest", sa.Text()))

    names = "detector", "key", "score", "summary", "nature", "event", "sequel"
    _change("findings", _finding, *map(sa.column, names), sa.column("urgent", sa.Boolean))
    _change(
        "approaches",
        _approach,
        *map(sa.column, ("summary", "touchdown_method", "corrections_digest")),
        *(sa.column(name, sa.Boolean) for name in ("no_longer_found", "touchdown_estimated")),
        sa.column("explanation", sa.JSON),
        where="NOT comparable OR touchdown_method LIKE 'an estimate%' "
        "OR CAST(explanation AS TEXT) LIKE '%\"corrected\"%'",
    )
    details = sa.column("details", sa.JSON)
    _change("results", _result, sa.column("detector"), details, where="detector = 'nadca'")
    asked = (sa.column(name, sa.JSON(none_as_null=True)) for name in ("questions", "answers"))
    old = [sa.column(name, sa.Boolean) for name in ("ambiguous_date", "day_first")]
    _change("uploads", _upload, *asked, *old, where="ambiguous_date OR day_first IS NOT NULL")
    for column in old:
        op.drop_column("uploads", column.name)
