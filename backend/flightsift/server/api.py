"""The JSON API: every subject's routes under /api/v1. All need a sign-in, except signing in."""

from fastapi import APIRouter

import flightsift.server.tables  # noqa: F401
from flightsift.server.analysis.baselines import routes as baselines
from flightsift.server.analysis.cohorts import routes as cohorts
from flightsift.server.analysis.measurements import routes as events
from flightsift.server.analysis.results import routes as results
from flightsift.server.archive.aircraft import routes as aircraft
from flightsift.server.archive.airports import routes as airports
from flightsift.server.archive.airspace import routes as airspace
from flightsift.server.archive.fleets import routes as fleets
from flightsift.server.archive.flights import routes as flights
from flightsift.server.archive.mappings import routes as mappings
from flightsift.server.archive.protection import routes as protection
from flightsift.server.archive.terrain import routes as terrain
from flightsift.server.archive.uploads import routes as uploads
from flightsift.server.archive.weather import routes as weather
from flightsift.server.archive.work_log import routes as work_log
from flightsift.server.casework.cases import routes as cases
from flightsift.server.casework.corrections import routes as corrections
from flightsift.server.casework.crew import routes as crew
from flightsift.server.casework.maintenance import routes as maintenance
from flightsift.server.casework.notifications import routes as notifications
from flightsift.server.casework.reviews import routes as reviews
from flightsift.server.casework.trace_sets import routes as trace_sets
from flightsift.server.casework.triage import routes as triage
from flightsift.server.core.accounts import routes as accounts
from flightsift.server.core.accounts import user_routes as users
from flightsift.server.core.accounts.guards import REQUIRE_SIGN_IN
from flightsift.server.core.audit import routes as audit
from flightsift.server.detectors import modules_named
from flightsift.server.operations.deletions import routes as deletions
from flightsift.server.operations.demo import routes as demo
from flightsift.server.operations.health import routes as operations
from flightsift.server.reporting.actions import routes as actions
from flightsift.server.reporting.exports import flight_routes as flight_exports
from flightsift.server.reporting.exports import routes as exports
from flightsift.server.reporting.indicators import routes as indicators
from flightsift.server.reporting.programme import routes as programme
from flightsift.server.reporting.search import routes as search
from flightsift.server.reporting.trends import routes as trends

PREFIX = "/api/v1"

router = APIRouter(prefix=PREFIX)
router.include_router(accounts.router)
# Each socket checks the sign-in itself, for as long as it is open.
for _subject in modules_named("socket"):
    router.include_router(_subject.router)
for _subject in (
    uploads,
    mappings,
    search,
    flights,
    cohorts,
    results,
    cases,
    reviews,
    triage,
    trace_sets,
    events,
    trends,
    exports,
    flight_exports,
    baselines,
    corrections,
    deletions,
    fleets,
    protection,
    aircraft,
    airports,
    demo,
    notifications,
    users,
    audit,
    weather,
    terrain,
    airspace,
    work_log,
    maintenance,
    crew,
    indicators,
    actions,
    programme,
    operations,
    *modules_named("routes"),
):
    router.include_router(_subject.router, dependencies=[REQUIRE_SIGN_IN])
