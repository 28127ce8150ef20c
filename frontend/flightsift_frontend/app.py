"""Put the API, the pages and the static files together."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from pkgutil import walk_packages

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.staticfiles import StaticFiles

from flightsift import __version__
from flightsift.server import api
from flightsift.server.core.accounts.guards import REQUIRE_SIGN_IN
from flightsift.server.core.jobs.doorbell import make_celery
from flightsift.server.core.storage import Store
from flightsift.server.operations.health.metrics import Metrics
from flightsift_frontend import errors, pages
from flightsift_frontend.middleware import Limits, Observer
from flightsift_frontend.pages.casework import reply
from flightsift_frontend.pages.core import accounts
from flightsift_frontend.pages.operations import system
from flightsift_frontend.repeating import OnlyOnce

_DESCRIPTION = """\
Sign in with POST /api/v1/session, then send its csrf_token with each change.

Any change may have an `Idempotency-Key` header, so that a repeat of it is not done twice, and `was`
in its body: the values that you last saw. Status 409 means that someone has changed those since, or
that the change would destroy or expose data, and needs the header `X-Confirm`.
"""
_PAGE_MODULES = [
    import_module(found.name) for found in walk_packages(pages.__path__, f"{pages.__name__}.")
]


def _files_of(package: str, folder: str) -> StaticFiles:
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return StaticFiles(directory=Path(spec.origin).parent / folder)


def create_app(store: Store) -> FastAPI:
    """Build the web application for a store: the API, the pages and the static files."""
    app = FastAPI(
        title="Flightsift",
        version=__version__,
        description=_DESCRIPTION,
        openapi_url=None,
    )
    app.state.store = store
    app.state.metrics = Metrics()
    app.state.celery = make_celery(store.settings)
    app.add_middleware(OnlyOnce)
    app.add_middleware(GZipMiddleware, compresslevel=3)
    app.add_middleware(Limits, settings=store.settings)
    app.add_middleware(Observer)
    errors.install(app)
    app.include_router(system.open_router, include_in_schema=False)
    app.include_router(api.router)
    for module in (each for each in _PAGE_MODULES if hasattr(each, "router")):
        # Every page needs a sign-in, except the sign-in's own pages and a crew's link.
        guards = [] if module in (accounts, reply) else [REQUIRE_SIGN_IN]
        app.include_router(module.router, dependencies=guards, include_in_schema=False)
    app.mount("/static/plotly", _files_of("plotly", "package_data"))
    app.mount("/static/swagger", _files_of("fastapi_offline", "static"))
    app.mount("/static", _files_of("flightsift_frontend", "static"))
    return app
