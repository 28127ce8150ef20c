"""Compare aircraft's registrations and system ids, however they are written."""

import re


def bare_tail(tail: str) -> str:
    """Return a tail without its case, spaces and punctuation: N-7RV and n7rv are one."""
    return re.sub(r"[\W_]+", "", tail).casefold() or tail
