"""The engine, and the few helpers that make SQLite and PostgreSQL behave alike."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, ClassVar, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column

from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.settings import Settings


def now() -> datetime:
    """Return the current time in UTC."""
    return datetime.now(UTC)


class UtcDateTime(sa.TypeDecorator[datetime]):
    """A column type for moments in UTC. SQLite would otherwise return them without a time zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class AnyText(sa.TypeDecorator[str]):
    """A column type for any text. Characters that PostgreSQL cannot store are replaced."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        return value and value.replace("\0", "\ufffd").encode(errors="replace").decode()


def same_name(column: Mapped[Any], name: str) -> sa.ColumnElement[bool]:
    """Return the SQL condition that a column equals a name, ignoring case."""
    return sa.func.lower(column) == sa.func.lower(sa.literal(name, AnyText))


class Base(DeclarativeBase):
    metadata = sa.MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar = {datetime: UtcDateTime, str: AnyText, float: sa.Double}


class Row(Base):
    """A table whose numeric ids are never reused, so an old link cannot lead to another row."""

    __abstract__ = True
    __table_args__: Any = {"sqlite_autoincrement": True}  # noqa: RUF012

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)


# For tables that outgrow 32 bits. SQLite counts in 64, but only in a column named INTEGER.
LongId = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def owned_by(table: str, *column_type: Any, **options: Any) -> Any:
    """Declare a foreign key column whose row is deleted along with the row that it refers to."""
    return mapped_column(*column_type, sa.ForeignKey(f"{table}.id", ondelete="CASCADE"), **options)


def linked_to(table: str, *column_name: Any) -> Any:
    """Declare an indexed foreign key column that is cleared when its target row is deleted."""
    return mapped_column(
        *column_name, sa.ForeignKey(f"{table}.id", ondelete="SET NULL"), index=True
    )


RowT = TypeVar("RowT", bound=Row)
ValueT = TypeVar("ValueT")


def get(db: Session, model: type[RowT], row_id: int, noun: str = "") -> RowT:
    """Return a table's row by id, or raise NotFoundError.

    The error calls the row by `noun`, or else by the name of its model.
    """
    if (row := db.get(model, row_id)) is None:
        raise NotFoundError(f"There is no {noun or model.__name__.lower()} {row_id}.")
    return row


def remove(db: Session, row: Base) -> None:
    """Delete a row from the database, and commit."""
    db.delete(row)
    db.commit()


def in_batches(ids: Sequence[ValueT]) -> Iterator[list[ValueT]]:
    """Split values into lists that are short enough for one statement on either database."""
    return (list(ids[start : start + 1000]) for start in range(0, len(ids), 1000))


def insert(db: Session, model: type[Base] | sa.Table) -> Any:
    """Return an INSERT statement that supports ON CONFLICT, on either SQLite or PostgreSQL."""
    dialect = sqlite if db.get_bind().dialect.name == "sqlite" else postgresql
    return dialect.insert(model)


def _for_short_queries(connection: Any, _record: Any) -> None:
    """Turn off PostgreSQL's JIT compilation and parallel workers for a new connection.

    PostgreSQL overestimates the pages' queries, and preparing either then takes longer than the
    query.
    """
    connection.execute("SET jit = off; SET max_parallel_workers_per_gather = 0")
    connection.commit()


def make_engine(settings: Settings) -> sa.Engine:
    """Create the engine for the configured database, or else for SQLite in the data folder."""
    url = sa.URL.create("sqlite", database=str(settings.data_dir / "flightsift.db"))
    if settings.database_url:
        url = sa.make_url(settings.database_url)
    # As many connections as the web server has threads, so that none waits for one.
    pool = {"pool_size": 5, "max_overflow": 45, "hide_parameters": True}
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        # Without keepalives, a connection whose other end has vanished waits for hours.
        waits = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10}
        engine = sa.create_engine(url, pool_pre_ping=True, connect_args=waits, **pool)
        sa.event.listen(engine, "connect", _for_short_queries)
        return engine
    # The driver begins a transaction only at the first write. So a writer waits its turn, and
    # never fails for having read first.
    engine = sa.create_engine(url, connect_args={"timeout": 60}, **pool)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        # Some builds default to less, which can lose a commit in a power cut.
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine
