import sqlite3
from contextlib import closing

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import MetaData, text
from sqlalchemy.exc import IntegrityError

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.schema import alembic_config, migrate, revisions
from flightsift.server.tables import metadata
from tests.writing import any_value


def test_the_migrations_give_the_models_schema(store):
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_the_names_of_the_migrations_give_their_order():
    scripts = ScriptDirectory.from_config(alembic_config()).walk_revisions()
    assert revisions() == [script.revision for script in scripts]


def test_a_store_from_a_newer_version_is_refused(store):
    with store.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = 'future'"))
    store.close()
    before = {file: file.read_bytes() for file in store.settings.data_dir.glob("*")}

    with pytest.raises(FlightsiftError, match="newer version"):
        migrate(store.engine)

    store.close()
    assert {file: file.read_bytes() for file in store.settings.data_dir.glob("*")} == before


def test_a_blob_that_fails_half_way_leaves_nothing(store):
    class Failing:
        def read(self, _size):
            raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        store.blobs.write("a/b", Failing())
    assert list((store.settings.data_dir / "blobs" / "a").iterdir()) == []


def test_a_store_of_an_earlier_revision_is_upgraded_with_its_rows_and_links(settings):
    store, config = Store(settings), alembic_config()
    with store.engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0002")
        tables = MetaData()
        tables.reflect(connection)
        for table in tables.sorted_tables:
            if table.name != "alembic_version":
                connection.execute(table.insert().values({c.name: any_value(c) for c in table.c}))
    migrate(store.engine)
    with store.engine.connect() as connection:
        for table in tables.sorted_tables:
            if table.name == "sensor_checks":
                assert connection.scalar(text("SELECT baseline_id FROM results")) == 1
                continue
            row = connection.execute(text(f"SELECT * FROM {table.name}")).first()._mapping
            assert all(row[key.parent.name] == 1 for key in table.foreign_keys)
        assert connection.scalar(text("SELECT role FROM users")) == "administrator"
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        with pytest.raises(IntegrityError):
            connection.execute(text("UPDATE baselines SET aircraft_id = 7"))
    if not settings.database_url:
        with closing(sqlite3.connect(settings.data_dir / "flightsift.schema-0002.db")) as copy:
            query = "SELECT version_num, username FROM alembic_version, users"
            assert copy.execute(query).fetchall() == [("0002", "1")]
    store.close()


def test_no_table_gives_an_id_twice_on_sqlite(embedded):
    with embedded.store.engine.connect() as connection:
        made_by = dict(connection.execute(text("SELECT name, sql FROM sqlite_master")).all())
    numbered = [table.name for table in metadata.sorted_tables if "id" in table.c]
    assert [name for name in numbered if "AUTOINCREMENT" not in made_by[name]] == []
