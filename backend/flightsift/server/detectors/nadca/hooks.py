"""Read the stored corrections of faulty altimeters back, for the detectors that use them."""

from sqlalchemy.orm import Session

from flightsift.detectors.contract import CORRECTED, Corrections
from flightsift.detectors.nadca import DETECTOR, NAME
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.corrections import corrections_of
from flightsift.server.analysis.hooks import HOOKS, Hooks
from flightsift.server.analysis.results import service as results
from flightsift.server.core.storage import Blobs


def stored(db: Session, blobs: Blobs, flight_id: int) -> Corrections:
    """Return the corrections of a flight's altimeters by landing, from its stored checks."""
    row = results.find_result(db, flight_id, DETECTOR)
    landings = row.details.get(CORRECTED, ()) if row else ()
    checks = {each: results.load_evidence(blobs, row, Check.unpack, each) for each in landings}
    return {landing: corrections_of(check) for landing, check in checks.items() if check}


HOOKS[NAME] = Hooks(corrections=stored)
