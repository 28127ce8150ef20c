"""Wording that messages share."""


def count(number: int, one: str, many: str | None = None) -> str:
    """Return a number with its noun, such as "1 flight" or "2 approaches"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"
