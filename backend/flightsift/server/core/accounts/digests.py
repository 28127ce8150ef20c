"""Hash tokens and codes, so that the database holds only their digests."""

import hashlib


def digest(token: str) -> str:
    """Return the SHA-256 of a token or a code, in hexadecimal, which is the form that is stored."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
