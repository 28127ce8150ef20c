import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from flightsift.errors import FlightsiftError
from flightsift.storage import Store
from flightsift.storage.schema import alembic_config, migrate
from flightsift.tables import metadata


def test_the_migrations_give_the_models_schema(store):
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_store_from_a_newer_version_is_refused(store):
    with store.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = 'future'"))
    with pytest.raises(FlightsiftError, match="newer version"):
        migrate(store.engine)


def test_a_blob_that_fails_half_way_leaves_nothing(store):
    class Failing:
        def read(self, _size):
            raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        store.blobs.write("a/b", Failing())
    assert list((store.settings.data_dir / "blobs" / "a").iterdir()) == []


def test_a_store_of_the_first_revision_is_upgraded_with_its_rows(settings):
    store, config = Store(settings), alembic_config()
    with store.engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
        connection.execute(text("INSERT INTO flags VALUES ('kept', 'yes')"))
    migrate(store.engine)
    with store.engine.connect() as connection:
        assert connection.scalar(text("SELECT value FROM flags")) == "yes"
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    store.close()
