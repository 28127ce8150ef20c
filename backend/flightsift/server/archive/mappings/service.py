"""Preview a mapping, save it for a fleet, and have the files that it fits read again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flightsift.formats import Unknown, UnreadableFileError, interpret_all, longest
from flightsift.formats.arinc717.layout import read_layout
from flightsift.formats.mapping import Mapping
from flightsift.formats.table import Sheet
from flightsift.formats.text import Text
from flightsift.pipeline.fleets import is_unknown_type
from flightsift.recording import Recording
from flightsift.recording.notes import About, as_note, notes_about
from flightsift.recording.questions import Topic
from flightsift.segmentation import find_flights
from flightsift.server.archive.aircraft.service import change_fleet
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.mappings import lookup
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.mappings.schemas import ColumnOut, MappingIn, PreviewOut
from flightsift.server.archive.protection import service as protection
from flightsift.server.archive.uploads import service as uploads
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.changes.asking import ask, ask_on_pages
from flightsift.server.core.changes.merging import merged, take_turn
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Paging, Rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.storage.privacy import access_of

_PREVIEWED_TEXT_BYTES = 32 * 1024**2


@dataclass(frozen=True)
class Preview:
    described: PreviewOut
    recording: Recording | None
    aircraft_type: str | None
    is_whole: bool


def mappable(db: Session, upload_id: int) -> Upload:
    """Return an upload that can be given a mapping or a layout, or raise an error that says why it
    cannot.
    """
    upload = uploads.get_upload(db, upload_id, whole=True)
    if upload.signature is None or upload.blob_key is None:
        raise FlightsiftError(f"{upload.name} is not a table of unknown names, or raw frames.")
    return upload


def _opening(blobs: Blobs, upload: Upload) -> tuple[bytes, bool]:
    """Return the upload's bytes, or the first lines of a long text, and whether that is all."""
    with blobs.open(upload.blob_key or "") as content:
        data = content.read(_PREVIEWED_TEXT_BYTES)
        if len(data) == upload.size or min(data[:4096]) < ord("\t"):
            return data + content.read(), True
    return data[: data.rfind(b"\n") + 1] or data, False


def preview(db: Session, blobs: Blobs, upload: Upload, mapping: Mapping | None = None) -> Preview:
    """Show what a mapping makes of an upload. It is the given mapping, else the fleet's, else
    another fleet's that fits, else a guess.
    """
    data, whole = _opening(blobs, upload)
    try:
        opened = lookup.open_upload(db, upload, data)
    except UnreadableFileError as error:
        raise FlightsiftError(f"{upload.name}: {error}.") from None
    if not isinstance(unknown := opened.content, Unknown):
        raise FlightsiftError(f"{upload.name}: {opened.problem or 'it needs no mapping'}.")
    borrowed = (each.content for each in lookup.fitting(db, unknown.signature) if each.content)
    known = opened.options.mapping or Mapping.model_validate(
        next(borrowed, None) or unknown.guess(opened.options.answers)
    )
    described = PreviewOut(
        mapping=mapping or known,
        saved=opened.options.mapping is not None,
        has_clock=not isinstance(unknown.content, Sheet),
        columns=[ColumnOut(source=s, unit=u, example=e) for s, u, e in unknown.columns()],
        notes=[] if whole else ["only the start of this long file is shown"],
    )
    recording = None
    try:
        recording = longest(
            interpret_all(unknown, replace(opened.options, mapping=described.mapping))
        )
        for note in recording.notes:
            (described.doubts if as_note(note).about == About.DOUBT else described.notes).append(
                note
            )
        described.doubts += [each.text for each in recording.questions if each.topic != Topic.UNIT]
    except UnreadableFileError as error:
        described.problem = str(error)
    mapped = described.mapping.columns
    described.doubts += [
        q["text"] for q in upload.asked if q["topic"] == Topic.UNIT and q["column"] not in mapped
    ]
    stated = upload.aircraft_type or unknown.aircraft_type
    fleet = opened.stored.fleet if opened.stored else fleets.find_fleet(db, stated or "", False)
    if not opened.stored:
        homes = (each.fleet for each in _aircraft_of(db, upload))
        fleet = next((each for each in homes if not is_unknown_type(each.name)), fleet)
    return Preview(described, recording, fleet.name if fleet else stated, whole)


def store(db: Session, aircraft_type: str, signature: str, **changes: Any) -> StoredMapping:
    """Set the `content` or `layout` of a fleet's mapping, and queue the files that were read with
    the old one.
    """
    access, fleet = access_of(db), fleets.chosen_fleet(db, aircraft_type)
    # A mapping could show a date as if it were a measurement.
    if not access.identifies(fleet.id):
        raise ForbiddenError(f"{fleet.name} is de-identified, so a gatekeeper sets its mappings.")
    row = next((each for each in lookup.fitting(db, signature) if each.fleet_id == fleet.id), None)
    row = row or StoredMapping(fleet_id=fleet.id, signature=signature)
    if any(getattr(row, key) != value for key, value in changes.items()):
        for key, value in changes.items():
            setattr(row, key, value)
        row.routes = bool(row.routes) or access.answers_for_all
        db.add(row)
        db.flush()
        if used := db.scalars(select(Upload).where(Upload.mapping_id == row.id)).all():
            if not all(access.identifies(each.fleet_id or fleet.id) for each in used):
                raise ForbiddenError(
                    "It also reads flights that are withheld from you. Ask a gatekeeper."
                )
            fleet.rereadings += 1
            uploads.read_again(db, used)
    return row


def _hand_over(db: Session, upload: Upload, row: StoredMapping) -> None:
    """Have an upload read again with a mapping, together with the like files that have no mapping
    and no other aircraft type. It commits.
    """
    alike: Any = Upload.aircraft_type.is_(None)
    if upload.is_frames:
        alike &= Upload.batch == upload.batch
    query = select(Upload).where(Upload.signature == row.signature, Upload.mapping_id.is_(None))
    if not (access := access_of(db)).unlimited:
        query = query.where(Upload.user_id == access.user_id)
    types = {row.fleet.name, fleets.type_named(db, row.fleet.name), upload.aircraft_type}
    same_type = Upload.aircraft_type.in_(types - {None})
    like_it = db.scalars(query.where(or_(alike, same_type)))
    copies = [each for each in uploads.with_copies(db, upload) if each.signature == row.signature]
    waiting = {*copies, *(each for each in like_it if not each.withheld)}
    if access.user_id:  # the command line has nobody to ask
        waiting |= _move_with_mapping(db, upload, row)
    _protect(db, [each for each in waiting if each.mapping_id != row.id], row.fleet)
    for each in waiting:
        if each.mapping_id not in (None, row.id) and (
            old := db.get(StoredMapping, each.mapping_id)
        ):
            jobs.enqueue(db, JobKind.TIDY, old.fleet_id)
        each.mapping_id = row.id
    uploads.read_again(db, sorted(waiting, key=lambda each: each.id))
    db.commit()


def _aircraft_of(db: Session, upload: Upload) -> list[Aircraft]:
    """Return the aircraft of a file's flights or, if it is a copy, of its original's."""
    flown = select(Flight.aircraft_id).join(StoredRecording)
    flown = flown.where(StoredRecording.upload_id == (upload.duplicate_of_id or upload.id))
    return list(db.scalars(select(Aircraft).where(Aircraft.id.in_(flown)).order_by(Aircraft.id)))


def _move_with_mapping(db: Session, upload: Upload, row: StoredMapping) -> set[Upload]:
    """Move a file's aircraft, if the user has named another fleet than the one that it is in.

    Reading the file again moves only the flights that name no tail, and none that is de-identified.
    Return the aircraft's other files that its former fleet's mapping read.
    """
    old = db.get(StoredMapping, upload.mapping_id) if upload.mapping_id else None
    moved: set[Upload] = set()
    for aircraft in _aircraft_of(db, upload):
        source = aircraft.fleet
        if source is row.fleet or (old and old.fleet is not source):
            continue
        if source.deidentified or (aircraft.system_id and not is_unknown_type(source.name)):
            whose = aircraft.name if aircraft.system_id else "the files that name no tail"
            ask(db, f"This moves all flights of {whose} from {source.name} to {row.fleet.name}.")
            change_fleet(db, aircraft, row.fleet, lifted=False)
            own = select(Upload).join(StoredRecording).join(Flight)
            own = own.where(Flight.aircraft_id == aircraft.id, Upload.signature == row.signature)
            moved.update(db.scalars(own))
    return moved


def _protect(db: Session, files: Iterable[Upload], fleet: Fleet) -> None:
    """Carry the de-identification of these files to the fleet that a mapping is about to take them
    to.
    """
    by_fleet = defaultdict(list)
    for upload in (each for each in files if each.fleet_id):
        by_fleet[get(db, Fleet, upload.fleet_id or 0)].append(upload)
    for source, its in by_fleet.items():
        # A file whose flights are in a de-identified fleet stays there.
        flown = (_aircraft_of(db, each) for each in its)
        if not (source.deidentified and all(flown)):
            ids = [each.id for each in its]
            moving = Flight.recording.has(StoredRecording.upload_id.in_(ids))
            protection.carry(db, source, fleet, moving)


def _saved_for(db: Session, upload: Upload, aircraft_type: str) -> dict[str, Any]:
    """Return what saving a mapping would replace: that fleet's mapping, and the file's fleet."""
    fleet, saved = fleets.find_named(db, aircraft_type), dict[str, Any]()
    for each in lookup.fitting(db, upload.signature or ""):
        if each.id == upload.mapping_id:
            saved["aircraft_type"] = each.fleet.name
        if each.fleet == fleet and each.content:
            saved["mapping"] = each.content
    return saved


def save_mapping(db: Session, blobs: Blobs, upload: Upload, wanted: MappingIn) -> StoredMapping:
    """Save an upload's mapping for a fleet, have the files that it fits read again, and commit.
    Likely slips are asked about first.
    """
    assert upload.signature
    shown = preview(db, blobs, upload, wanted.mapping)
    if problem := shown.described.problem:
        raise FlightsiftError(f"{upload.name} cannot be read that way: {problem}.")
    for doubt in notes_about(shown.recording.notes if shown.recording else (), About.DOUBT):
        ask_on_pages(
            db, f"{doubt[0].upper()}{doubt[1:].rstrip('?')}. A wrong unit gives false findings."
        )
    had_flights = _aircraft_of(db, upload)
    if had_flights and shown.is_whole and shown.recording and not find_flights(shown.recording):
        ask_on_pages(
            db,
            f"Read this way, {upload.name} holds no flight. Its flights, and those of like files, "
            "will be gone until the mapping is put right. Any with a verdict or a note stay.",
        )
    wanted = merged(db, wanted, partial(_saved_for, db, upload, wanted.aircraft_type))
    changes: dict[str, Any] = {"content": wanted.mapping.model_dump()}
    if upload.is_frames and (used := lookup.find_mapping(db, upload, upload.signature, None)):
        changes["layout"] = used.layout
    row = store(db, wanted.aircraft_type, upload.signature, **changes)
    _hand_over(db, upload, row)
    return row


def layout_text(name: str, data: bytes) -> str:
    """Check a file that gives the layout of raw frames, and return its text."""
    try:
        read_layout(data)
    except UnreadableFileError as error:
        raise FlightsiftError(f"{name}: {error}") from None
    return "\n".join(Text(data).lines)


def save_layout(
    db: Session, upload: Upload, aircraft_type: str, name: str, data: bytes
) -> StoredMapping:
    """Save a fleet's layout for an upload's raw frames, and have them read again. With no data, the
    fleet's saved layout is used.
    """
    if not (upload.is_frames and upload.signature):
        raise FlightsiftError(f"{upload.name} is not raw ARINC 717 frames.")
    changes = {"layout": layout_text(name, data)} if data else {}
    take_turn(db)
    fleet = fleets.find_named(db, aircraft_type)
    for saved in lookup.fitting(db, upload.signature) if data else ():
        if saved.fleet == fleet and saved.layout not in (None, changes["layout"]):
            when = f"{saved.changed_at.day} {saved.changed_at:%b %Y, %H:%M} UTC"
            ask_on_pages(db, f"This replaces the layout of {saved.fleet.name}, saved on {when}.")
    row = store(db, aircraft_type, upload.signature, **changes)
    if row.layout is None:
        db.rollback()
        raise FlightsiftError(
            f"{aircraft_type} has no layout for these frames yet: choose its file."
        )
    _hand_over(db, upload, row)
    return row


def list_mappings(db: Session, paging: Paging) -> Rows[StoredMapping]:
    """Return a page of the saved mappings."""
    return paging.fetch(
        db, select(StoredMapping).order_by(StoredMapping.fleet_id, StoredMapping.id)
    )


def examples(db: Session) -> list[tuple[StoredMapping, Upload]]:
    """Return each mapping with the latest file that it was used for, if the reader may see that
    file.
    """
    latest = (
        select(func.max(Upload.id))
        .where(Upload.mapping_id.is_not(None))
        .group_by(Upload.mapping_id)
    )
    query = select(StoredMapping, Upload).join(Upload, Upload.mapping_id == StoredMapping.id)
    rows = db.execute(query.where(Upload.id.in_(latest)))
    return [(row, upload) for row, upload in rows if upload.fleet_id and not upload.withheld]


def named_fleets(db: Session) -> list[str]:
    """Return the names of the real fleets whose aircraft type is known."""
    names = db.scalars(select(Fleet.name).where(~Fleet.simulated).order_by(Fleet.name))
    return [name for name in names if not is_unknown_type(name)]
