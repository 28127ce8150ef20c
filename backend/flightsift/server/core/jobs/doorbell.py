"""Wake the workers with a Celery message that tells any of them to look at the job table.

The message names only a queue, so a lost, late or repeated message does no harm.
"""

import logging

from celery import Celery

from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.settings import Settings

TASK = "flightsift.run_next_job"
_FOLDER_TRANSPORT = "flightsift.server.core.jobs.folder_transport:Transport"

log = logging.getLogger(__name__)


def make_celery(settings: Settings) -> Celery:
    """Create the Celery app, on the configured Redis broker or else on a folder of files."""
    options: dict[str, object]
    if settings.broker_url:
        options = {
            "global_keyprefix": f"{settings.key_prefix}:",
            "socket_connect_timeout": 2,
            "socket_timeout": 10,
            "max_retries": 0,
        }
    else:
        folder = settings.data_dir / "queue"
        (folder / "messages").mkdir(parents=True, exist_ok=True)
        options = {
            "data_folder_in": str(folder / "messages"),
            "data_folder_out": str(folder / "messages"),
            "polling_interval": 0.1,
        }
    app = Celery("flightsift", set_as_current=False)
    app.conf.update(
        broker_url=settings.broker_url or "filesystem://localhost",
        broker_transport=None if settings.broker_url else _FOLDER_TRANSPORT,
        broker_transport_options=options,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_default_queue=Queue.JOBS.value,
        task_ignore_result=True,
        task_publish_retry=False,
        accept_content=["json"],
        worker_enable_remote_control=False,
        # No limit: on the filesystem transport a full prefetch buffer stalls for seconds.
        worker_prefetch_multiplier=1 if settings.broker_url else 0,
    )
    return app


def ring(app: Celery, queue: Queue = Queue.JOBS) -> None:
    """Send a message that wakes a worker.

    If the broker is down, a worker's periodic sweep finds the job later.
    """
    try:
        app.send_task(TASK, [queue.value], queue=queue.value)
    except Exception as error:  # each transport has errors of its own
        log.warning("could not reach the queue: %s", error)
