"""Export the traces that were recovered for a flight's faulty parameters."""

import pandas as pd
from sqlalchemy.orm import Session

from flightsift.detectors.stc import DETECTOR
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage import Blobs
from flightsift.server.detectors.shared.service import load_scan


def recovered_csv(db: Session, blobs: Blobs, flight: Flight) -> str:
    """Return a flight's recovered traces as CSV.

    Each heading starts with a fixed word, so that a spreadsheet cannot take it for a formula.
    """
    _, scan, _ = load_scan(db, blobs, flight, DETECTOR)
    if scan is None or not scan.traces:
        raise NotFoundError(f"No parameter of flight {flight.id} was found at fault.")
    columns = {"time_s": scan.times}
    for key, traces in scan.traces.items():
        column = scan.column(key)
        name = column.source + (f" [{column.unit}]" if column.unit else "")
        columns |= {
            f"recorded {name}": traces.recorded,
            f"recovered {name}": scan.recovered(key),
            f"faulty {column.source}": scan.faulty(key).astype(int),
        }
    return pd.DataFrame(columns).to_csv(index=False, float_format="%.9g", quoting=2)
