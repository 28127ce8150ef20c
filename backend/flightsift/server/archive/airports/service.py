"""Keep an imported runways.csv, and hand workers the airports to segment with."""

import hashlib
from functools import lru_cache

from sqlalchemy.orm import Session

from flightsift.formats import UnreadableFileError
from flightsift.segmentation.airports import Airports, bundled_airports
from flightsift.segmentation.runway_list import read_runways
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key
from flightsift.server.core.storage.flags import get_flag, set_flag

MAX_BYTES = 50 * 1024**2
RUNWAY_LIST = "runway_list"


def import_runways(db: Session, blobs: Blobs, name: str, data: bytes) -> int:
    """Store a runway list for the files imported from now on, and commit. Return its number of
    runway directions.
    """
    try:
        if len(data) > MAX_BYTES:
            raise UnreadableFileError(f"larger than the limit of {MAX_BYTES // 1024**2} MB")
        directions = len(read_runways(data))
    except UnreadableFileError as error:
        raise FlightsiftError(f"{name}: {error}") from None
    key = blob_key("runways", f"{hashlib.sha256(data).hexdigest()}.csv", simulated=False)
    if get_flag(db, RUNWAY_LIST) not in (None, key):
        ask_on_pages(db, "This replaces the runway list that was imported before.")
    blobs.write(key, data)
    set_flag(db, RUNWAY_LIST, key)
    db.commit()
    return directions


def has_own_runways(db: Session) -> bool:
    """Whether an administrator has imported a runway list."""
    return get_flag(db, RUNWAY_LIST) is not None


def current_airports(db: Session, blobs: Blobs) -> Airports:
    """Return the airports, with the imported runway list if there is one and else the
    bundled one.
    """
    key = get_flag(db, RUNWAY_LIST)
    return _load(blobs, key) if key else bundled_airports()


@lru_cache(maxsize=1)
def _load(blobs: Blobs, key: str) -> Airports:
    return Airports(blobs.read(key))
