import functools
import gc
import itertools
import os
import shutil
import signal
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psycopg
import pytest
import redis
from anyio.from_thread import start_blocking_portal
from argon2 import PasswordHasher
from fastapi.testclient import TestClient
from sqlalchemy import make_url

from flightsift.detectors.contract import Result
from flightsift.detectors.nadca.detector import Nadca
from flightsift.formats import read_recording
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage.database import make_engine
from flightsift.server.reporting.tallies.upkeep import rebuild
from harness.deployments import opened, team
from harness.support import Office

DATA = Path(os.environ.get("TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
# The files whose slow tests take half a minute or more.
LONGEST = {"test_two_stores", "test_officers_day", "test_faults", "test_every_change"}
LONGEST |= {"test_accessibility", "test_runaways", "test_any_order_of_changes"}


def pytest_configure():
    # A test must never reach a real deployment through the caller's settings.
    for name in [name for name in os.environ if name.startswith("FLIGHTSIFT_")]:
        del os.environ[name]
    # A shell's background job ignores Ctrl-C, and the processes started here would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """An office's test is slow where it is repeated on PostgreSQL.

    An analysis test that is slow anyway spends its time in the detectors, and is not repeated.
    """
    items[:] = [
        item
        for item in items
        if not (
            item.path.parent.name == "analysis"
            and item.get_closest_marker("slow")
            and "office" in item.fixturenames
            and "postgresql" in item.name
        )
    ]
    for item in items:
        if "office" in item.fixturenames and "postgresql" in item.name:
            item.add_marker(pytest.mark.slow)
    # The longest tests go first, or one process would still be busy when the others have ended.
    items.sort(key=length, reverse=True)


def length(item):
    """Rank a test by how long it is likely to take."""
    if not item.get_closest_marker("slow"):
        return 0
    if item.path.stem in LONGEST:
        return 2
    return int(bool({"data", "brief_training", "page"} & {*item.fixturenames}))


@pytest.fixture(scope="session", autouse=True)
def quick():
    """Save time: hash passwords cheaply, collect garbage seldom, and compile each query once."""
    gc.freeze()
    gc.set_threshold(100_000)
    compilers = {}

    def engine_sharing_compiled_queries(settings):
        engine = make_engine(settings)
        # A dialect learns about its database only when its own engine connects.
        if engine.name not in compilers or not compilers[engine.name][0].server_version_info:
            compilers[engine.name] = engine.dialect, {}
        engine.dialect, cache = compilers[engine.name]
        engine.update_execution_options(compiled_cache=cache)
        return engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("flightsift.server.core.accounts.service._hasher", PasswordHasher(1, 64, 1))
        patch.setattr("flightsift.server.core.storage.make_engine", engine_sharing_compiled_queries)
        yield


@pytest.fixture(scope="session", autouse=True)
def one_event_loop():
    """Answer all requests on one event loop, as a server does.

    A test client would otherwise start a loop and its threads for each request.
    """
    with start_blocking_portal() as portal, pytest.MonkeyPatch.context() as patch:
        patch.setattr(TestClient, "portal", portal)
        yield


def missing(reason):
    """Skip a test for lack of something, except in CI, which must run them all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        missing("the real recordings are not in ../shared/data or TEST_DATA")
    return DATA


def beside(data, name):
    if not (folder := data.parent / name).is_dir():
        missing(f"there is no folder {name} beside the real recordings")
    return folder


@pytest.fixture(scope="session")
def field(data):
    """Other people's files."""
    return beside(data, "field")


@pytest.fixture(scope="session")
def cases(data):
    """Small files that each stand for a kind of mistake."""
    return beside(data, "cases")


@pytest.fixture(scope="session")
def seasons(data):
    """Whole seasons of other people's ordinary flying."""
    return beside(data, "seasons")


@pytest.fixture(scope="session")
def airline(data):
    return beside(data, "airline")


@pytest.fixture(scope="session")
def world(data):
    """Real terrain tiles and airspace files."""
    return beside(data, "world")


@pytest.fixture(scope="session")
def real(data):
    """Reads the one real recording that matches a pattern."""

    @functools.cache
    def read(pattern):
        [path] = data.rglob(pattern)
        return read_recording(path.read_bytes())

    return read


@contextmanager
def team_or_skip(*arguments):
    with ExitStack() as stack:
        try:
            settings = stack.enter_context(team(*arguments))
        except (psycopg.Error, redis.RedisError) as error:
            missing(f"PostgreSQL or Redis does not answer: {error}")
        yield settings


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    """Migrated once, since a copy is much quicker."""
    with opened(settings := Settings(data_dir=tmp_path_factory.mktemp("template"))):
        return settings.data_dir


@pytest.fixture(scope="session")
def postgresql_template(tmp_path_factory):
    with team_or_skip(tmp_path_factory.mktemp("template")) as settings:
        with opened(settings):
            name = make_url(settings.database_url).database
        yield name


@pytest.fixture
def team_settings(request, tmp_path):
    """Settings for a new PostgreSQL database and Redis prefix, both removed afterwards.

    The database is empty, unless the test takes a `store`.
    """
    migrated = "store" in request.fixturenames
    template = request.getfixturevalue("postgresql_template") if migrated else "template1"
    with team_or_skip(tmp_path / "data", template) as settings:
        yield settings


@pytest.fixture(params=["sqlite", "postgresql"])
def settings(request, tmp_path):
    if request.param == "sqlite":
        return Settings(data_dir=tmp_path / "data")
    return request.getfixturevalue("team_settings")


@pytest.fixture
def store(settings, sqlite_template):
    if not settings.database_url:
        shutil.copytree(sqlite_template, settings.data_dir)
    with opened(settings) as store:
        yield store


def checked_office(store):
    """Whatever a test does, the tallies must end as a fresh count gives them."""
    yield Office(store)
    with store.session() as db:
        assert not rebuild(db)


@pytest.fixture
def office(store):
    yield from checked_office(store)


@pytest.fixture
def brief_training(monkeypatch):
    """Whole-flight networks that train in a second or two."""
    from flightsift.detectors.davac import network
    from flightsift.detectors.davac import training as davac
    from flightsift.detectors.stc import training as stc

    monkeypatch.setattr(stc, "train", functools.partial(stc.train, steps=5))
    monkeypatch.setattr(
        davac, "train", functools.partial(davac.train, design=network.Design(steps=120))
    )


@pytest.fixture
def no_sensor_checks(monkeypatch):
    """For tests that have nothing to do with them: they take half of a small fleet's time."""
    monkeypatch.setattr(Nadca, "examine", lambda *_: Result())


@pytest.fixture
def offices(tmp_path, sqlite_template):
    """Opens a new office on SQLite each time, for a property test's many examples."""
    numbers = itertools.count()

    @contextmanager
    def office():
        folder = shutil.copytree(sqlite_template, tmp_path / str(next(numbers)))
        with opened(Settings(data_dir=folder)) as store:
            yield from checked_office(store)

    return office


@pytest.fixture
def embedded(tmp_path, sqlite_template):
    """An office on SQLite alone, for a test in which the database plays no part of its own."""
    folder = shutil.copytree(sqlite_template, tmp_path / "data")
    with opened(Settings(data_dir=folder)) as store:
        yield from checked_office(store)
