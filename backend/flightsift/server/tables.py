"""The metadata of every table, for Alembic and for processes that must resolve all foreign keys.

Importing this module also registers the listeners of database sessions, and each detector's hooks.
"""

from importlib import import_module
from pathlib import Path

from flightsift.server.core.storage.database import Base
from flightsift.server.core.storage.schema import NEW_TABLE
from flightsift.server.detectors import modules_named

for _file in sorted(Path(__file__).parent.glob("*/*/models.py")):
    import_module(".".join(["flightsift.server", *_file.parts[-3:-1], "models"]))
for _module in (
    "core.storage.flags",
    "core.tallies",
    "archive.flights.numbering",
    "casework.upkeep",
    "reporting.tallies.upkeep",
):
    import_module(f"flightsift.server.{_module}")
modules_named("models")
for _mapper in Base.registry.mappers:
    if _mapper.class_.__module__.startswith("flightsift.server.detectors."):
        _mapper.class_.__table__.info[NEW_TABLE] = True
modules_named("hooks")

metadata = Base.metadata
