"""Fetch map tiles from the office's own server, so that no browser has to ask another host."""

from functools import cache

import httpx

from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.settings import Settings
from flightsift.server.core.trust import tls_context

# Not SVG, which could carry a script.
_PICTURES = ("image/png", "image/jpeg", "image/webp")
_MOST_BYTES = 4 * 1024**2


@cache
def _client() -> httpx.Client:
    return httpx.Client(verify=tls_context(), timeout=5, headers={"User-Agent": "Flightsift"})


def fetch(settings: Settings, z: int, x: int, y: int) -> tuple[bytes, str]:
    """Fetch a map tile from the tile server, and return its bytes and its media type."""
    if not (url := settings.tile_url):
        raise NotFoundError("No tile server is set.")
    for name, number in {"{z}": z, "{x}": x, "{y}": y}.items():
        url = url.replace(name, str(number))
    try:
        answer = _client().get(url)
    except httpx.HTTPError:
        raise NotFoundError("The tile server does not answer.") from None
    kind = answer.headers.get("content-type", "").partition(";")[0]
    if not answer.is_success or kind not in _PICTURES or len(answer.content) > _MOST_BYTES:
        raise NotFoundError(f"The tile server sent no picture, with status {answer.status_code}.")
    return answer.content, kind
