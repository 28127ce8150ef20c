"""Named values that belong to the whole store."""

from sqlalchemy import bindparam, text
from sqlalchemy.orm import Mapped, Session, mapped_column

from flightsift.server.core.storage.database import AnyText, Base, insert

# As text, since SQLAlchemy compiles an upsert anew for each use, and each job sets a flag.
_SET = text(
    "INSERT INTO flags (name, value) VALUES (:name, :value) "
    "ON CONFLICT (name) DO UPDATE SET value = excluded.value"
).bindparams(*(bindparam(name, type_=AnyText) for name in ("name", "value")))


class Flag(Base):
    __tablename__ = "flags"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


def get_flag(db: Session, name: str) -> str | None:
    """Read a store-wide named value afresh from the database. Return None if it is not set."""
    flag = db.get(Flag, name, populate_existing=True)
    return flag.value if flag else None


def set_flag(db: Session, name: str, value: str) -> None:
    """Set a store-wide named value. The caller commits."""
    db.execute(_SET, {"name": name, "value": value})


def claim_flag(db: Session, name: str, value: str) -> bool:
    """Set a store-wide named value unless it is set already, and return whether this call did."""
    statement = insert(db, Flag).values(name=name, value=value).on_conflict_do_nothing()
    return db.scalar(statement.returning(Flag.name)) is not None
