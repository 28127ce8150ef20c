"""Open the store for a command, and turn what commonly goes wrong into one plain line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError
from sqlalchemy.exc import ArgumentError, DBAPIError

from flightsift.cli.output import fail
from flightsift.server.core import logs
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.blobs import FileStoreError
from flightsift.server.core.storage.schema import migrate


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a settings, database or file error in the block into one line, and exit."""
    try:
        yield
    except FlightsiftError as error:
        fail(str(error))
    except ValidationError as error:
        first = error.errors()[0]
        fail(f"FLIGHTSIFT_{str(first['loc'][0]).upper()}: {first['msg']}")
    except ArgumentError:
        fail("FLIGHTSIFT_DATABASE_URL should look like postgresql://user:password@host/database")
    except DBAPIError as error:
        fail(f"Cannot use the database: {str(error.orig).splitlines()[0]}")
    except FileStoreError as error:
        fail(f"Cannot use the file store: {logs.scrub(str(error))}")
    except OSError as error:
        fail(f"Cannot use {error.filename or 'the store'}: {error.strerror or error}")


def settings_for(data_dir: Path | None) -> Settings:
    """Load the settings, with `data_dir` if it is given, and configure logging."""
    settings = Settings(data_dir=data_dir) if data_dir else Settings()
    logs.configure(settings.log_level)
    return settings


def check_files(store: Store) -> None:
    """End the command with a message if the file store cannot be written to."""
    try:
        store.blobs.probe()
    except Exception as error:  # each kind of store has errors of its own
        where = store.blobs.folder or "FLIGHTSIFT_BLOB_URL"
        fail(f"Cannot write to {where}: {logs.scrub(getattr(error, 'strerror', '') or str(error))}")


def open_existing_store(data_dir: Path | None) -> Store:
    """Open the store, or end the command if the embedded store does not exist yet."""
    settings = settings_for(data_dir)
    if not settings.database_url and not (settings.data_dir / "flightsift.db").exists():
        fail(f"There is no store in {settings.data_dir}. Name its folder with --data-dir.")
    return open_store(data_dir)


def open_store(data_dir: Path | None) -> Store:
    """Open the store that the settings name, and bring its schema and tallies up to date."""
    import flightsift.server.tables  # noqa: F401  # slow, so an idle training worker skips it
    from flightsift.server.reporting.tallies.upkeep import catch_up

    store = Store(settings_for(data_dir))
    migrate(store.engine)
    with store.session() as db:
        catch_up(db)
    return store
