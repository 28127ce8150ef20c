"""The metadata of every table, for Alembic and for processes that must resolve all foreign keys."""

from importlib import import_module
from pathlib import Path

from flightsift.server.core.storage.database import Base

for _file in sorted(Path(__file__).parent.glob("*/*/models.py")):
    import_module(".".join(["flightsift.server", *_file.parts[-3:-1], "models"]))
# The last two listen to every session.
for _module in (
    "core.storage.flags",
    "core.tallies",
    "archive.flights.numbering",
    "reporting.tallies.upkeep",
):
    import_module(f"flightsift.server.{_module}")

metadata = Base.metadata
