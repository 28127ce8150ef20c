"""Which service does each kind of job."""

import flightsift.server.tables  # noqa: F401
from flightsift.server.analysis import jobs as planning
from flightsift.server.analysis.baselines import jobs as training
from flightsift.server.analysis.cohorts import jobs as scoring
from flightsift.server.analysis.events import measuring
from flightsift.server.analysis.sensors import checking
from flightsift.server.analysis.turbulence import watching
from flightsift.server.analysis.whole_flight import scanning
from flightsift.server.archive.imports import jobs as importing
from flightsift.server.casework.notifications import jobs as sending
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.jobs.runner import Handler
from flightsift.server.operations import retention
from flightsift.server.operations.demo import service as demo
from flightsift.server.operations.health import survey

HANDLERS = {
    JobKind.IMPORT: Handler(importing.import_upload, importing.give_up),
    JobKind.ANALYSE: Handler(scoring.analyse_fleet, scoring.give_up),
    JobKind.SIMULATE: Handler(demo.upload_flight),
    JobKind.PLAN: Handler(planning.plan),
    JobKind.MEASURE: Handler(measuring.measure_flight, measuring.give_up),
    JobKind.NOTIFY: Handler(sending.notify),
    JobKind.PURGE: Handler(retention.purge),
    JobKind.SURVEY: Handler(survey.survey),
    JobKind.CHECK: Handler(checking.check_flight, checking.give_up),
    JobKind.WATCH: Handler(watching.watch_flight, watching.give_up),
    JobKind.SCAN: Handler(scanning.scan_flight, scanning.give_up),
    JobKind.DIAGNOSE: Handler(scanning.diagnose, scanning.give_up_diagnosis),
    JobKind.TRAIN: Handler(training.train_baseline, training.give_up),
}
