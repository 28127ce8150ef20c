"""A PostgreSQL database and a Redis prefix of one's own."""

import os
import uuid
from contextlib import contextmanager

import psycopg
import redis
from sqlalchemy import make_url

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.schema import migrate

POSTGRES = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1/postgres")
REDIS = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1")


def administer():
    return psycopg.connect(POSTGRES, autocommit=True, connect_timeout=3)


def clear_broker(prefix):
    with redis.from_url(REDIS) as broker:
        for key in broker.scan_iter(f"{prefix}*"):
            broker.delete(key)


@contextmanager
def team(data_dir, template="template1"):
    """Yield settings for a new PostgreSQL database and Redis prefix, and remove both after."""
    name = f"flightsift_test_{uuid.uuid4().hex[:12]}"
    clear_broker(name)
    with administer() as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        admin.execute(f"ALTER DATABASE {name} SET synchronous_commit = off")  # for speed
        url = make_url(POSTGRES).set(database=name).render_as_string(hide_password=False)
        try:
            yield Settings(data_dir=data_dir, database_url=url, broker_url=REDIS, key_prefix=name)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
            clear_broker(name)


@contextmanager
def opened(settings):
    store = Store(settings)
    try:
        migrate(store.engine)
        yield store
    finally:
        store.close()
