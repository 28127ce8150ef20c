"""Limits on the size of what is read. Each is checked before the memory is allocated."""

from flightsift.formats.errors import UnreadableFileError

MAX_FILE_BYTES = 4 * 1024**3
MAX_COLUMNS = 10_000
MAX_VALUES = 1_000_000_000
MAX_DURATION_S = 7 * 24 * 3600


def check_size(size: int) -> None:
    """Refuse a file that is too large to decode in memory."""
    if size > MAX_FILE_BYTES:
        raise UnreadableFileError(f"larger than the limit of {MAX_FILE_BYTES // 1024**3} GB a file")


def check_shape(columns: int, values: float = 0) -> None:
    """Refuse a table that has too many columns or values."""
    if columns > MAX_COLUMNS:
        raise UnreadableFileError(f"more than the limit of {MAX_COLUMNS:,} columns")
    if values > MAX_VALUES:
        raise UnreadableFileError(f"more than the limit of {MAX_VALUES:,} values a file")


def check_duration(seconds: float) -> None:
    """Refuse a recording that lasts longer than seven days."""
    if not seconds <= MAX_DURATION_S:
        raise UnreadableFileError("its clock spans more than the limit of 7 days")
