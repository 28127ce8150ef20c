"""Bring a database up to date with Alembic, which alone owns the schema."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.blobs import PARTIAL

_LOCK_ID = 0x466C6967


def alembic_config() -> Config:
    package = Path(__file__).resolve().parents[3]
    # A wheel carries the migrations inside the package; a checkout has them at its top.
    folder = package / "migrations"
    if not folder.is_dir():
        folder = package.parents[1] / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def revision_of(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


@cache
def revisions() -> list[str]:
    """The latest first."""
    scripts = ScriptDirectory.from_config(alembic_config()).walk_revisions()
    return [script.revision for script in scripts]


def upgrade(connection: Connection, revision: str = "head") -> None:
    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


@contextmanager
def changing_schema(engine: Engine) -> Iterator[Connection]:
    """One transaction. Processes that ask together take turns."""
    with engine.begin() as connection:
        if engine.dialect.name == "sqlite":
            # SQLite alters a table by copying and dropping it, which would cascade to the rows
            # that refer to it. So this connection has the keys off, and never rejoins the pool.
            connection.detach()
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOCK_ID})")
        yield connection


def migrate(engine: Engine) -> None:
    """Upgrade wholly or not at all. An embedded database is first copied, beside itself."""
    with engine.connect() as connection:
        if revision_of(connection) == revisions()[0]:
            return
    with changing_schema(engine) as connection:
        current = revision_of(connection)
        if current is not None and current not in revisions():
            raise FlightsiftError(
                "this store was written by a newer version of Flightsift, and is left as it is"
            )
        if current in revisions()[1:] and engine.dialect.name == "sqlite":
            _copy(Path(engine.url.database or ""), f"schema-{current}")
        upgrade(connection)


def _copy(database: Path, label: str) -> None:
    """Through SQLite itself: the file alone lacks what is still in its log."""
    copy = database.with_suffix(f".{label}.db")
    partial = copy.with_suffix(PARTIAL)
    partial.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(database)) as old, closing(sqlite3.connect(partial)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        partial.unlink(missing_ok=True)
        raise FlightsiftError(f"Cannot copy the database before upgrading it: {error}") from None
    partial.replace(copy)
