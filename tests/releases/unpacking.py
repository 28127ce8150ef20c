"""Unpack a released backup without migrating it, so that a test can change its rows first."""

import json
import zipfile
from contextlib import contextmanager

from flightsift.server.core.storage import counters, schema
from flightsift.server.operations import dumps


@contextmanager
def unpacked(backup, revision, store):
    """Load a backup into an empty store at its own schema. Yield the connection and the tables."""
    with zipfile.ZipFile(backup) as archive, schema.changing_schema(store.engine) as connection:
        blobs = [name for name in archive.namelist() if "blobs/" in name]
        archive.extractall(store.settings.data_dir, blobs)
        schema.upgrade(connection, revision)
        tables = {table.name: table for table in dumps.tables_of(connection)}
        last_ids = json.loads(archive.read("manifest.json"))["last_ids"]
        for name, table in tables.items():
            dumps.load(connection, table, archive.open(f"tables/{name}.jsonl"))
            if name in last_ids:
                counters.set_last_id(connection, table, last_ids[name])
        yield connection, tables
