"""Wording that messages share."""

import re


def count(number: int, one: str, many: str | None = None) -> str:
    """Return a number with its noun, such as "1 flight" or "2 approaches"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def things(counts: dict[str, int]) -> list[str]:
    """Return each count with its noun, such as "1 file". The keys are plural nouns."""
    singular = {name: re.sub("(?<=ss)es$|s$", "", re.sub("ies$", "y", name)) for name in counts}
    return [count(n, singular[name], name) for name, n in counts.items()]


def as_clause(sentence: str) -> str:
    """Return a sentence without its capital and full stop, to stand inside another."""
    words = sentence.removesuffix(".")
    return words if words[:2].isupper() else words[:1].lower() + words[1:]
