"""What a single detector needs of the server for itself, in a folder of the detector's name.

These modules of a folder are found by their names: `models` has its tables, `hooks` its jobs and
what it does with a new result, and `routes` and `socket` each a `router`. The lists in the
`EXPORTS` of `routes` can be downloaded as CSV.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType


def modules_named(name: str) -> list[ModuleType]:
    """Import and return each detector's module of this name."""
    files = (f.relative_to(top) for top in __path__ for f in sorted(Path(top).rglob(f"{name}.py")))
    return [import_module(".".join([__name__, *file.parent.parts, name])) for file in files]
