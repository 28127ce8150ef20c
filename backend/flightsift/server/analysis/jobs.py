"""After a fleet or its baselines have changed: train what is due, and redo what is out of date."""

from sqlalchemy.orm import Session

from flightsift.server.analysis.baselines.service import train_if_due
from flightsift.server.analysis.events.measuring import request_stale_measurements
from flightsift.server.analysis.sensors.checking import request_stale_checks
from flightsift.server.analysis.turbulence.watching import request_stale_watches
from flightsift.server.analysis.whole_flight.scanning import request_stale_scans
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.storage import Blobs


def plan(db: Session, _blobs: Blobs, fleet_id: int) -> None:
    if db.get(Fleet, fleet_id):
        train_if_due(db, fleet_id)
        request_stale_measurements(db, fleet_id)
        request_stale_checks(db, fleet_id)
        request_stale_watches(db, fleet_id)
        request_stale_scans(db, fleet_id)
