"""A whole store as one zip: manifest.json, tables/NAME.jsonl and blobs/KEY."""

import json
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from flightsift import __version__
from flightsift.progress import SILENT, Meter
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Store, counters, schema
from flightsift.server.core.storage.blobs import whole_file
from flightsift.server.core.storage.database import now
from flightsift.server.operations import dumps
from flightsift.server.operations.deletions.service import held_for_undoing
from flightsift.server.operations.references import references
from flightsift.server.tables import metadata

FORMAT_VERSION = 1
_MANIFEST = "manifest.json"
_BLOB = re.compile(r"blobs/((?:\w[\w.-]*/)*\w[\w.-]*)", re.ASCII)
# A database with a row in any of these is in use.
_IN_USE = ("users", "uploads", "audit_entries")


@contextmanager
def _snapshot(store: Store) -> Iterator[Connection]:
    """Open a connection that sees the database as at its first query, and holds up no writer."""
    with store.engine.connect() as connection:
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def back_up(store: Store, file: Path, meter: Meter = SILENT) -> list[str]:
    """Write a backup, and return the keys of any blobs that were missing."""
    missing = []
    with (
        whole_file(file) as sink,
        zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        _snapshot(store) as connection,
    ):
        revision = schema.revision_of(connection)
        needed = dict.fromkeys(key for each in references(connection) for key in each.blobs)
        keys = [*needed, *sorted(held_for_undoing(connection) - needed.keys())]
        for key in meter.each(keys, "Copying files"):
            try:
                source = store.blobs.open(key)
            except FileNotFoundError:
                missing += [key] if key in needed else []
                continue
            with source, archive.open(f"blobs/{key}", "w", force_zip64=True) as member:
                shutil.copyfileobj(source, member, 1024**2)
        for table in meter.each(dumps.tables_of(connection), "Copying tables"):
            with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as member:
                member.writelines(dumps.dump(connection, table))
        manifest = {
            "format_version": FORMAT_VERSION,
            "flightsift": __version__,
            "revision": revision,
            "taken_at": now().isoformat(),
            "last_ids": counters.last_ids(connection),
            "missing": missing,
        }
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return missing


def restore(store: Store, file: Path, meter: Meter = SILENT) -> list[str]:
    """Restore a backup into an unused store, wholly or not at all.

    Return the keys of the blobs that the backup lacked.
    """
    try:
        with zipfile.ZipFile(file) as archive, schema.changing_schema(store.engine) as connection:
            manifest = _manifest(archive, file)
            _clear(connection)
            schema.upgrade(connection, manifest["revision"])
            held = {Path(name).stem for name in archive.namelist() if name.startswith("tables/")}
            if held - {table.name for table in dumps.tables_of(connection)} - set(metadata.tables):
                raise FlightsiftError(f"{file.name} holds tables of a detector that is not here.")
            own = [table for table in schema.missing_tables(connection) if table.name in held]
            metadata.create_all(connection, own)
            for table in meter.each(dumps.tables_of(connection), "Restoring tables"):
                with archive.open(f"tables/{table.name}.jsonl") as lines:
                    dumps.load(connection, table, lines)
                if last := manifest["last_ids"].get(table.name):
                    counters.set_last_id(connection, table, last)
                counters.catch_up(connection, [table])  # older backups lack some counters
            schema.upgrade(connection)
            metadata.create_all(connection, schema.missing_tables(connection))
            names = [name for name in archive.namelist() if name.startswith("blobs/")]
            for name in meter.each(names, "Restoring files"):
                if not (match := _BLOB.fullmatch(name)):
                    raise zipfile.BadZipFile(f"it holds {name}")
                with archive.open(name) as content:
                    store.blobs.write(match[1], content)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise FlightsiftError(f"{file.name} is damaged, or is no backup: {error}") from None
    return manifest["missing"]


def _manifest(archive: zipfile.ZipFile, file: Path) -> dict[str, Any]:
    manifest = json.loads(archive.read(_MANIFEST))
    if (
        manifest["format_version"] > FORMAT_VERSION
        or manifest["revision"] not in schema.revisions()
    ):
        raise FlightsiftError(f"{file.name} was made by a newer version of Flightsift.")
    return manifest


def _clear(connection: Connection) -> None:
    """Drop the empty tables that a first start has made."""
    if not (tables := dumps.tables_of(connection)):
        return
    if schema.revision_of(connection) not in schema.revisions() or any(
        connection.execute(select(table).limit(1)).first()
        for table in tables
        if table.name in _IN_USE
    ):
        raise FlightsiftError("This store is in use. Restore into an empty folder or database.")
    schema.upgrade(connection)  # an older version's tables have other names
    tables = dumps.tables_of(connection)
    if {table.name for table in tables} - set(metadata.tables):
        raise FlightsiftError("This database holds other tables. Restore into an empty one.")
    tables[0].metadata.drop_all(connection)
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("DROP FUNCTION IF EXISTS refuse_audit_change")
