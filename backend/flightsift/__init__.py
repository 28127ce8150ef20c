"""Flightsift: find the flights that stand out from their peers, and say why."""

__version__: str


def __getattr__(name: str) -> str:
    """Look the version up on first use. Doing so on import would slow every command's start."""
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version

    return version("flightsift")
