"""GET /exports/NAME.csv takes the filters of GET /NAME, and gives all of its pages."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from flightsift.server.analysis.baselines import schemas as baselines
from flightsift.server.analysis.baselines.service import list_baselines
from flightsift.server.analysis.cohorts import schemas as analysis
from flightsift.server.analysis.cohorts.service import list_cohorts
from flightsift.server.analysis.measurements import schemas as events
from flightsift.server.analysis.measurements.service import list_events, list_measurements
from flightsift.server.archive.aircraft.service import list_aircraft
from flightsift.server.archive.fleets import schemas as fleets
from flightsift.server.archive.flights import schemas as flights
from flightsift.server.archive.uploads import schemas as uploads
from flightsift.server.archive.uploads.service import list_uploads
from flightsift.server.casework.cases import schemas as cases
from flightsift.server.casework.cases.queue import list_cases
from flightsift.server.casework.reviews import schemas as reviews
from flightsift.server.casework.reviews.queue import list_queue
from flightsift.server.casework.reviews.service import list_reviews
from flightsift.server.core.audit import schemas as audit
from flightsift.server.core.audit.service import list_entries
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.schemas import Rows
from flightsift.server.core.web import BlobStore, CsvResponse, Db, csv_download
from flightsift.server.detectors import modules_named
from flightsift.server.reporting.exports.csv_text import to_csv
from flightsift.server.reporting.search.hits import search_all
from flightsift.server.reporting.search.schemas import FoundOut, SearchFilter
from flightsift.server.reporting.search.service import list_flights, simulated_flights
from flightsift.server.reporting.trends import schemas as trends
from flightsift.server.reporting.trends.service import trend

router = APIRouter(prefix="/exports", tags=["exports"], default_response_class=CsvResponse)
MOST_ROWS = 200_000
_PAGE = 5000
_LISTS: dict[str, tuple[Any, Callable[[Any, Any], Rows[Any]], type[BaseModel]]] = {
    "aircraft": (fleets.AircraftFilter, list_aircraft, fleets.AircraftOut),
    "audit": (audit.AuditFilter, list_entries, audit.AuditEntryOut),
    "baselines": (baselines.BaselineFilter, list_baselines, baselines.BaselineOut),
    "cases": (cases.CaseFilter, list_cases, cases.CaseOut),
    "cohorts": (analysis.CohortFilter, list_cohorts, analysis.CohortOut),
    "events": (events.MeasurementFilter, list_events, events.EventOut),
    "flights": (flights.FlightFilter, list_flights, flights.FlightOut),
    "measurements": (events.MeasurementFilter, list_measurements, events.MeasurementOut),
    "queue": (reviews.QueueFilter, list_queue, reviews.QueueEntryOut),
    "reviews": (reviews.ReviewFilter, list_reviews, reviews.ReviewOut),
    "uploads": (uploads.UploadFilter, list_uploads, uploads.UploadOut),
}


def _add(
    name: str, filters: Any, fetch: Callable[[Any, Any], Rows[Any]], schema: type[BaseModel]
) -> None:
    def rows(db: Db, wanted: Any) -> Iterator[dict[str, Any]]:
        simulated = simulated_flights(db)
        for offset in range(0, MOST_ROWS, _PAGE):
            page = fetch(db, wanted.model_copy(update={"limit": _PAGE, "offset": offset}))
            if page.total > MOST_ROWS:
                raise FlightsiftError(
                    f"An export holds {MOST_ROWS:,} rows at most. Narrow it down."
                )
            for item in page.items:
                row = schema.model_validate(item).model_dump(mode="json")
                flight_id = row.get("finding", row).get("flight_id")
                yield row | ({"simulated": flight_id in simulated} if flight_id else {})
            if offset + _PAGE >= page.total:
                return

    @router.get(f"/{name}.csv", name=f"export_{name}")
    def export(wanted: Annotated[filters, Query()], db: Db) -> Response:
        """Download all pages of the list of the same name as CSV, with the same filters."""
        return csv_download(to_csv(rows(db, wanted), schema.model_fields), name, simulated=False)


for _module in modules_named("routes"):
    _LISTS |= getattr(_module, "EXPORTS", {})
for _name, _list in _LISTS.items():
    _add(_name, *_list)


@router.get("/trends.csv")
def export_trend(wanted: Annotated[trends.TrendFilter, Query()], db: Db) -> Response:
    """Download the rates of GET /trends as CSV."""
    found = trend(db, wanted)
    about = found.model_dump(exclude={"rates"})
    rows = (about | rate.model_dump(exclude={"flights"}) for rate in found.rates)
    return csv_download(to_csv(rows, about), "trends", found.simulated)


@router.get("/search.csv")
def export_search(wanted: Annotated[SearchFilter, Query()], db: Db, blobs: BlobStore) -> Response:
    """Download all the flights that GET /search finds, as CSV."""
    rows = (found.model_dump(mode="json") for found in search_all(db, blobs, wanted))
    return csv_download(to_csv(rows, FoundOut.model_fields), "search", simulated=False)
