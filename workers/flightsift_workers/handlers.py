"""Which service does each kind of job."""

import flightsift.tables  # noqa: F401
from flightsift.analysis import scoring
from flightsift.baselines import training
from flightsift.demo import service as demo
from flightsift.jobs.models import JobKind
from flightsift.jobs.runner import Handler
from flightsift.sensors import checking
from flightsift.uploads import importing

HANDLERS = {
    JobKind.IMPORT: Handler(importing.import_upload, importing.give_up),
    JobKind.ANALYSE: Handler(scoring.analyse_fleet, scoring.give_up),
    JobKind.SIMULATE: Handler(demo.upload_flight),
    JobKind.PLAN: Handler(checking.plan),
    JobKind.CHECK: Handler(checking.check_flight, checking.give_up),
    JobKind.TRAIN: Handler(training.train_baseline, training.give_up),
}
