"""`flightsift serve`."""

import gc
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import uvicorn

from flightsift.cli.output import fail, say
from flightsift.cli.startup import check_files, open_store, plain_errors
from flightsift.cli.working import ChildWorker
from flightsift.server.core.accounts.service import new_setup_token
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.site import remember_site
from flightsift.server.operations.demo import service as demo_service
from flightsift_frontend.app import create_app


def serve(host: str, port: int, data_dir: Path | None, demo: bool) -> None:
    """Run the web server until it is stopped, with child workers if no broker is set."""
    listener = _listen(host, port)
    with plain_errors():
        store = open_store(data_dir)
        check_files(store)
        with store.session() as db:
            token = new_setup_token(db)
            loading_demo = demo and demo_service.load(db)
            remember_site(db, listening := _address(host, listener.getsockname()[1]))
            db.commit()
        app = create_app(store)
    settings = store.settings
    address = (settings.public_url or listening).rstrip("/")
    # Without these, a signal would end this process before it has stopped its worker.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda *_: sys.exit(0))
    with ExitStack() as workers:
        for queue in () if settings.broker_url else Queue:
            workers.enter_context(ChildWorker(settings, queue))
        say(f"Flightsift is at {address}  (Ctrl-C stops it)")
        if not settings.database_url:
            say(f"Its data is in {settings.data_dir}")
        if loading_demo:
            say("A simulated demo fleet is loading in the background.")
        if token:
            say("")
            say("Open this one-time link to create the administrator:")
            say(f"  {address}/setup?token={token}")
        # uvicorn's access log would hold the one-time link.
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            forwarded_allow_ips=settings.trusted_proxies,
            ws_max_size=1024**2,
            timeout_graceful_shutdown=3,
        )
        gc.freeze()  # or each full collection walks all that was imported, and pauses a page
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        fail(f"Cannot listen on {host}:{port}: {cause}. Choose another with --host or --port.")


def _address(host: str, port: int) -> str:
    if host in ("0.0.0.0", "::"):
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
