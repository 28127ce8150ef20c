"""The functions and classes that the offered packages define, with their arguments."""

import inspect
import pkgutil
from importlib import import_module

_PACKAGES = "recording", "formats", "segmentation", "detectors", "simulation"


def arguments(thing):
    thing = getattr(thing, "py_func", thing)
    try:
        return [name for name in inspect.signature(thing).parameters if name not in ("self", "cls")]
    except (TypeError, ValueError):
        return []


def _defined(holder, path, module):
    for name in (name for name in vars(holder) if not name.startswith("_")):
        thing = getattr(holder, name, None)
        if callable(thing) and getattr(thing, "__module__", None) == module:
            yield " ".join([f"{path}{name}", *arguments(thing)])
            if inspect.isclass(thing):
                yield from _defined(thing, f"{path}{name}.", module)


def offered():
    """A line for each: its path, as `pkgutil.resolve_name` takes it, and then its arguments."""
    for package in (import_module(f"flightsift.{name}") for name in _PACKAGES):
        inside = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for name in [package.__name__, *(each.name for each in inside)]:
            yield from _defined(import_module(name), f"{name}:", name)
