"""Compare aircraft's registrations and system ids, however they are written."""

import re


def bare_tail(tail: str) -> str:
    """Return a registration without case, spaces or punctuation, so that N-7RV equals n7rv."""
    return re.sub(r"[\W_]+", "", tail).casefold() or tail
