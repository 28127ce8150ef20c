"""What each detector's trainer hands back."""

from dataclasses import dataclass
from typing import Any

LEFT_OUT = {"part": "left_out", "reason": "confirmed, or bad data"}


@dataclass(frozen=True)
class Product:
    """The model's two blobs, each flight's part by its id, and a line on what it learned from."""

    model: tuple[bytes, bytes]
    parts: dict[int, dict[str, Any]]
    message: str
