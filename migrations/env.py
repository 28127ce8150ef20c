"""Alembic's entry point.

Flightsift passes its own connection. The `alembic` command, used to write new revisions, gets
one from the FLIGHTSIFT_* settings.
"""

from typing import Any, Literal

from alembic import context
from sqlalchemy import Connection, TypeDecorator

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.tables import metadata


def render_item(kind: str, item: Any, _context: Any) -> str | Literal[False]:
    """Write column types as plain SQLAlchemy ones, so that no revision imports the package."""
    if kind == "type" and isinstance(item, TypeDecorator):
        return f"sa.{item.impl!r}"
    return False


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        render_as_batch=True,
        render_item=render_item,
    )
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with Store(Settings()).engine.begin() as own:
        run(own)
