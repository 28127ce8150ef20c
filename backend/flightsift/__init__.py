"""Flightsift: find the flights that stand out from their peers, and say why."""

__version__: str


def __getattr__(name: str) -> str:
    """Look the version up on use, since that would slow the start of every command."""
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version

    return version("flightsift")
