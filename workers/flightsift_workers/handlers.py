"""The handler of each kind of job, and the periodic jobs."""

from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name

from sqlalchemy.orm import Session

from flightsift.server import tables  # noqa: F401  (with each detector's hooks)
from flightsift.server.analysis import jobs as analysis
from flightsift.server.analysis import surroundings
from flightsift.server.analysis.baselines import jobs as baselines
from flightsift.server.analysis.baselines.service import schedule_upgrades
from flightsift.server.analysis.cohorts import jobs as cohorts
from flightsift.server.analysis.hooks import OWN_JOBS
from flightsift.server.analysis.passes import service as passes
from flightsift.server.archive.flights import outlines
from flightsift.server.archive.imports import jobs as imports
from flightsift.server.archive.imports import rereading
from flightsift.server.archive.imports.replacement import Dependents
from flightsift.server.casework.cases.handover import follow_takeoffs, hand_over, shift
from flightsift.server.casework.cases.service import worked_on
from flightsift.server.casework.notifications import jobs as notifications
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.jobs.runner import Handler
from flightsift.server.core.jobs.service import enqueue
from flightsift.server.operations import eviction, retention
from flightsift.server.operations.deletions import jobs as deletions
from flightsift.server.operations.deletions import tidying
from flightsift.server.operations.health import survey


def _of_the_demo(name: str) -> Callable[..., None]:
    """Return a function that is imported when it is called, since the simulator is slow to load."""
    return lambda *given: resolve_name(f"flightsift.server.operations.demo.{name}")(*given)


_import_upload = partial(
    imports.import_upload,
    above=Dependents(analysis.forget_results, worked_on, hand_over, shift, follow_takeoffs),
)

HANDLERS: dict[str, Handler] = {
    **OWN_JOBS,
    JobKind.IMPORT: Handler(_import_upload, imports.give_up),
    JobKind.ANALYSE: Handler(cohorts.analyse_fleet, cohorts.give_up),
    JobKind.SIMULATE: Handler(_of_the_demo("service:upload_flight")),
    JobKind.FURNISH: Handler(_of_the_demo("furnishing:furnish")),
    JobKind.ANNOUNCE: Handler(notifications.announce),
    JobKind.NOTIFY: Handler(notifications.notify),
    JobKind.PLAN: Handler(analysis.plan),
    JobKind.EXAMINE: Handler(analysis.examine_flight, analysis.give_up_examining),
    JobKind.PAIR: Handler(passes.pair),
    JobKind.REEXAMINE_CLOSE_PASSES: Handler(surroundings.after_protection_changed),
    JobKind.EXPIRE: Handler(deletions.expire),
    JobKind.FOLLOW: Handler(analysis.follow_aircraft),
    JobKind.OUTLINE: Handler(outlines.outline_some),
    JobKind.PURGE: Handler(retention.purge),
    JobKind.REREAD: Handler(rereading.reread_some),
    JobKind.TIDY: Handler(tidying.tidy_fleet),
    JobKind.EVICT: Handler(eviction.evict),
    JobKind.SURVEY: Handler(survey.survey),
    JobKind.TRAIN: Handler(baselines.train_baseline, baselines.give_up),
}


def schedule_chores(db: Session) -> None:
    """Queue the periodic jobs, such as retention and the health survey. The caller commits."""
    eviction.schedule(db)
    retention.schedule(db)
    deletions.schedule(db)
    rereading.schedule(db)
    schedule_upgrades(db)
    outlines.schedule(db)
    enqueue(db, JobKind.SURVEY, 0)
