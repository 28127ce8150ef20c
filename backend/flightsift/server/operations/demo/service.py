"""Queue the demo's flights, and remove everything simulated."""

import io

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.uploads import service as uploads
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import SIMULATED_FOLDER
from flightsift.server.core.storage.flags import claim_flag
from flightsift.server.operations.deletions.models import Deletion
from flightsift.server.operations.demo.calendar import weekly_plan
from flightsift.simulation import fleet as demo_fleet
from flightsift.simulation.recorder import simulate

_DELIVERY = uploads.Delivery("demo", aircraft_type=demo_fleet.AIRCRAFT_TYPE, simulated=True)
# So many flights are read and examined before the rest, which then need only add to a useful queue.
_PREVIEW, _HEAD_START_S = 72, 20
_JOBS_END_WITHIN_S = 10


def load(db: Session, flights: int = demo_fleet.FLIGHTS) -> bool:
    """Queue the demo if the store is empty and never had it, and return whether it was queued."""
    if db.scalar(select(Upload.id).limit(1)) or not claim_flag(db, "demo", "loaded"):
        db.rollback()
        return False
    first = [number for number in demo_fleet.preview(_PREVIEW) if number < flights]
    for number in first:
        jobs.enqueue(db, JobKind.SIMULATE, number)
    for number in (number for number in range(flights) if number not in first):
        jobs.enqueue(db, JobKind.SIMULATE, number, _HEAD_START_S, behind=JobKind.EXAMINE)
    db.commit()
    return True


def upload_flight(db: Session, blobs: Blobs, number: int) -> None:
    """Simulate one flight, and hand its file in as any other upload."""
    flight = simulate(weekly_plan(number))
    jobs.enqueue(db, JobKind.FURNISH, 0)
    uploads.register(db, [uploads.keep(blobs, _DELIVERY, flight.name, io.BytesIO(flight.data))])


def remove(db: Session, blobs: Blobs) -> None:
    """Delete all simulated uploads and fleets, with their findings and reviews."""
    db.execute(delete(Job).where(Job.kind.in_([JobKind.SIMULATE, JobKind.FURNISH])))
    binned = select(Deletion.blobs).where(Deletion.simulated)
    keys = [key for held in db.scalars(binned) for key in held if key.startswith("originals/")]
    db.execute(delete(Deletion).where(Deletion.simulated))
    originals = db.scalars(delete(Upload).where(Upload.simulated).returning(Upload.blob_key)).all()
    db.execute(delete(Fleet).where(Fleet.simulated))
    jobs.cancel_orphans(db)
    # A job that is running commits nothing now, but may still write a file.
    jobs.enqueue(db, JobKind.SURVEY, 0, delay_s=_JOBS_END_WITHIN_S)
    db.commit()
    blobs.delete_folder(SIMULATED_FOLDER)
    for key in filter(None, [*originals, *keys]):  # an uploaded simulated file lies elsewhere
        if not db.scalar(select(Upload.id).where(Upload.sha256 == key.rpartition("/")[2])):
            blobs.delete(key)
