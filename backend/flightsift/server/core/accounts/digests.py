"""How a token or a code is stored."""

import hashlib


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
