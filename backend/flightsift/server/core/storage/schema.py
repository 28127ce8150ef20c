"""Bring a database up to date with Alembic."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, Table, inspect, text

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.blobs import PARTIAL
from flightsift.server.core.storage.database import Base

if TYPE_CHECKING:  # slow to import, and a store that is up to date needs none of it
    from alembic.config import Config

_LOCK_ID = 0x466C6967
# The key, in a table's `info`, that has it created if it is missing.
NEW_TABLE = "needs no migration"


def _migrations() -> Path:
    package = Path(__file__).resolve().parents[3]
    # A wheel carries the migrations inside the package; a checkout has them at its top.
    folder = package / "migrations"
    return folder if folder.is_dir() else package.parents[1] / "migrations"


def alembic_config() -> "Config":
    """Return an Alembic configuration that points at Flightsift's migrations."""
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_migrations()).replace("%", "%%"))
    return config


def revision_of(connection: Connection) -> str | None:
    """Return the database's Alembic revision, or None if the database was never migrated."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


@cache
def revisions() -> list[str]:
    """List the migrations' revisions, the latest first. They are read from the files' names."""
    files = (_migrations() / "versions").glob("[0-9]*_*.py")
    return sorted((file.name.partition("_")[0] for file in files), reverse=True)


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Run the Alembic migrations on a connection, up to the given revision."""
    from alembic import command

    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


@contextmanager
def changing_schema(engine: Engine) -> Iterator[Connection]:
    """Open a transaction for changing the schema, under a lock that other processes wait for."""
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


def missing_tables(connection: Connection) -> list[Table]:
    """Return the tables that detectors have declared and that the database lacks.

    A detector's new table needs no migration, so that one can be added in its own folder alone.
    """
    present = set(inspect(connection).get_table_names())
    declared = Base.metadata.sorted_tables
    return [each for each in declared if each.info.get(NEW_TABLE) and each.name not in present]


def migrate(engine: Engine) -> None:
    """Upgrade the database to the latest schema, wholly or not at all.

    An SQLite database is first copied to a file beside it.
    """
    with engine.connect() as connection:
        if revision_of(connection) == revisions()[0] and not missing_tables(connection):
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
        Base.metadata.create_all(connection, missing_tables(connection))


def _copy(database: Path, label: str) -> None:
    """Copy an SQLite database through SQLite, since the file lacks what is still in the log."""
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
