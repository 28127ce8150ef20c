"""Open an upload with the layout and the mapping that its fleet has for it."""

from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.formats import Options, Unknown, open_file
from flightsift.formats.arinc717.layout import read_layout
from flightsift.formats.errors import NeedsLayoutError
from flightsift.formats.mapping import Mapping
from flightsift.recording import Recording
from flightsift.server.archive.fleets.service import find_fleet
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import FRAMES, Upload
from flightsift.server.archive.uploads.questions import for_reader


@dataclass(frozen=True)
class Opened:
    """An opened upload. With no `content` it is raw frames that lack a layout: see `problem`."""

    content: Recording | Unknown | None
    options: Options
    signature: str | None = None
    stored: StoredMapping | None = None
    problem: str = ""


def fitting(db: Session, signature: str) -> list[StoredMapping]:
    """Return the saved mappings for files with this set of columns, the latest first."""
    query = select(StoredMapping).where(StoredMapping.signature == signature)
    return list(db.scalars(query.order_by(StoredMapping.changed_at.desc())))


def find_mapping(
    db: Session, upload: Upload, signature: str, stated_type: str | None
) -> StoredMapping | None:
    """Return the saved mapping to read an upload with, if there is one: normally that of the
    upload's fleet.

    A table of no stated aircraft type takes the only mapping that fits its columns. Raw frames of
    no stated type take none, since every aircraft's frames look alike.
    """
    candidates = fitting(db, signature)
    if own := next((each for each in candidates if each.id == upload.mapping_id), None):
        return own
    if (fleet_ids := upload.sender_fleet_ids) is not None:
        candidates = [each for each in candidates if each.fleet_id in fleet_ids]
    if aircraft_type := upload.aircraft_type:
        fleet = find_fleet(db, aircraft_type, simulated=False)
        return next((each for each in candidates if each.fleet == fleet), None)
    fleet = find_fleet(db, stated_type, simulated=False) if stated_type else None
    borrowable = [
        each
        for each in candidates
        if each.routes or (each.fleet.deidentified and not fleet) or _is_senders(db, upload, each)
    ]
    of_type = [each for each in candidates if each.fleet == fleet]
    candidates = of_type if of_type or (fleet and fleet.deidentified) else borrowable
    return candidates[0] if len(candidates) == 1 and not signature.startswith(FRAMES) else None


def _is_senders(db: Session, upload: Upload, mapping: StoredMapping) -> bool:
    """Whether a mapping is of one of the sender's own fleets, or has read that sender's files
    before.
    """
    if upload.sender_fleet_ids is not None:
        return True
    same = Upload.mapping_id == mapping.id, Upload.user_id.is_not_distinct_from(upload.user_id)
    return db.scalar(select(Upload.id).where(*same).limit(1)) is not None


def open_upload(db: Session, upload: Upload, data: bytes) -> Opened:
    """Open an upload's bytes with its answers, and with the layout and mapping that its fleet has
    saved.
    """
    options, stored = Options(answers=for_reader(upload.said)), None
    try:
        content = open_file(data, options)
        if not isinstance(content, Unknown):
            return Opened(content, options)
        signature = content.signature
        stored = find_mapping(db, upload, signature, content.aircraft_type)
    except NeedsLayoutError as error:
        signature = f"{FRAMES}{error.words_per_s}"
        if (stored := find_mapping(db, upload, signature, None)) is None or not stored.layout:
            return Opened(None, options, signature, problem=str(error))
        options = replace(options, layout=read_layout(stored.layout.encode()))
        content = open_file(data, options)
    if stored and stored.content is not None:
        options = replace(options, mapping=Mapping.model_validate(stored.content))
    return Opened(content, options, signature, stored)
