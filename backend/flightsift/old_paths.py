"""Keep the import paths of 0.1.0 working, with a DeprecationWarning that names the new path."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Old path: new path, both inside `flightsift`. A package's modules move with it, unless they have a
# line of their own. A module that was split has several new paths, separated by spaces.
MOVED = {
    old: f"server.{group}.{old}"
    for group, packages in {
        "core": "accounts audit errors jobs logs settings storage",
        "archive": "airports fleets flights mappings uploads",
        "analysis": "baselines events live sensors turbulence",
        "casework": "cases notifications reviews",
        "reporting": "exports tallies trends",
        "operations": "demo",
    }.items()
    for old in packages.split()
} | {
    "analysis": "server.analysis.cohorts",
    "analysis.findings": "server.analysis.findings.service",
    "analysis.models": "server.analysis.cohorts.models server.analysis.findings.models",
    "analysis.schemas": "server.analysis.cohorts.schemas server.analysis.results.schemas",
    "analysis.service": "server.analysis.cohorts.service server.analysis.results.service",
    "analysis.scoring": "server.analysis.cohorts.jobs",
    "api": "server.api",
    "baselines.planning": "server.analysis.jobs",
    "baselines.training": "server.analysis.baselines.jobs",
    "events.previewing": "server.analysis.events.preview",
    "exports.writing": "server.reporting.exports.csv_text",
    "fleets.naming": "pipeline.fleets",
    "fleets.retention": "server.operations.retention",
    "fleets.service": "server.archive.fleets.service server.archive.aircraft.service",
    "flights.replacing": "server.archive.imports.replacement",
    "flights.saving": "server.archive.imports.rows",
    "flights.service": "server.archive.flights.service server.reporting.search.service",
    "monitoring": "server.analysis.whole_flight",
    "notifications.sending": "server.casework.notifications.jobs",
    "operations": "server.operations.health",
    "operations.backups": "server.operations.backups",
    "operations.dumping": "server.operations.dumps",
    "operations.references": "server.operations.references",
    "operations.service": "server.operations.health.service server.core.jobs.service",
    "operations.verifying": "server.operations.verification",
    "reviews.models": "server.analysis.findings.models",
    "tables": "server.tables",
    "tallies.changes": "server.archive.flights.changes",
    "tallies.counting": "server.reporting.tallies.shares",
    "tallies.keeping": "server.reporting.tallies.upkeep",
    "tallies.models": (
        "server.reporting.tallies.models server.core.tallies server.casework.cases.models"
    ),
    "tallies.service": "server.core.tallies",
    "trends.report": "server.reporting.monthly.service server.reporting.trends.service",
    "uploads.importing": "server.archive.imports.jobs",
    "web": "server.core.web server.core.schemas",
    "uploads.status": "pipeline.files pipeline.wording",
}


def new_paths(old: str) -> list[str]:
    """Return the modules that now hold what the module `old` held: none, if it did not move."""
    top, _, inside = old.partition(".")
    package, _, module = inside.partition(".")
    if top != "flightsift" or package not in MOVED:
        return []
    paths = [f"{top}.{new}" for new in MOVED.get(inside, f"{MOVED[package]}.{module}").split()]
    return [path for path in paths if find_spec(path)]


class OldPathImporter(MetaPathFinder, Loader):
    """Answers an old path with the moved module itself, or with a stand-in that forwards to it."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        return ModuleSpec(name, self, is_package=name.count(".") == 1) if new_paths(name) else None

    def exec_module(self, module: ModuleType) -> None:
        old, paths = module.__name__, new_paths(module.__name__)
        warnings.warn(f"{old} has moved to {' and '.join(paths)}", DeprecationWarning, stacklevel=2)
        homes = [import_module(path) for path in paths]
        if len(homes) == 1 and not hasattr(homes[0], "__path__"):
            sys.modules[old] = homes[0]
            return

        def forward(name: str) -> Any:
            if "__path__" in vars(module) and new_paths(f"{old}.{name}"):
                return import_module(f"{old}.{name}")
            return getattr(next((home for home in homes if hasattr(home, name)), homes[0]), name)

        vars(module)["__getattr__"] = forward
