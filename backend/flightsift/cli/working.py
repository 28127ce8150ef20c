"""`flightsift worker`, and the workers that it and `flightsift serve` keep as children."""

import os
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import closing, nullcontext, suppress
from pathlib import Path

from flightsift.cli.output import say, warn
from flightsift.cli.startup import check_files, open_store, plain_errors, settings_for
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.settings import Settings

# How long a running job gets to finish. One that does not is taken up again at the next start.
_GRACE_S = 4


def work(data_dir: Path | None, only: str | None, until_stdin_closes: bool) -> None:
    """Run a worker for the queue `only`, or else for jobs with a child worker for training."""
    with plain_errors():
        settings = settings_for(data_dir)
        if not until_stdin_closes:  # or else its parent has done this
            with closing(open_store(data_dir)) as store:
                check_files(store)
    os.environ.update(settings.environment())
    warnings.filterwarnings("ignore", message="You're running the worker with superuser")
    if until_stdin_closes:
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # it logs from the terminal's background
        threading.Thread(target=_die_with_parent, args=[os.dup(0)], daemon=True).start()
    else:
        say("Flightsift worker started. Ctrl-C stops it.")
    queue = Queue(only or Queue.JOBS)
    with nullcontext() if only else ChildWorker(settings, Queue.TRAINING):
        from flightsift_workers.app import run_worker

        if queue is Queue.TRAINING:
            os.nice(10)
        run_worker(queue)


def _die_with_parent(pipe: int) -> None:
    while os.read(pipe, 1):
        pass
    os.killpg(0, signal.SIGKILL)


class ChildWorker:
    """A context manager that keeps a child worker running for the length of a `with` block.

    The worker has its own process group, so that its children end with it. It also holds a pipe
    from this process, and so ends even if this process is killed outright. It gets no setsid, since
    Linux would then give it an even share of the processor, whatever its priority.
    """

    def __init__(self, settings: Settings, queue: Queue) -> None:
        self._queue = queue
        self._environment = os.environ | settings.environment()
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._keep_running)

    def __enter__(self) -> None:
        self._watcher.start()

    def __exit__(self, *_error: object) -> None:
        self._stopping.set()
        self._watcher.join()

    def _keep_running(self) -> None:
        command = [sys.executable, "-P", "-m", "flightsift", "worker", "--until-stdin-closes"]
        command += ["--queue", self._queue]
        while not self._stopping.is_set():
            with subprocess.Popen(
                command, env=self._environment, stdin=subprocess.PIPE, process_group=0
            ) as process:
                while process.poll() is None and not self._stopping.wait(0.5):
                    pass
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_GRACE_S if self._queue is Queue.JOBS else 0.5)
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            if not self._stopping.wait(2):
                warn(f"The worker stopped with status {process.returncode}. Starting another.")
