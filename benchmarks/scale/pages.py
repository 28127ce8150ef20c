"""Whole pages from each database, with 1,000 flights and with 100,000.

Both have 50 aircraft, 30 airports and two years. A fifth of the flights have two findings, and all
but the latest share of those have verdicts. The two stores are asked in turns, since a machine's
speed wanders.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from itertools import product
from pathlib import Path
from statistics import median

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from flightsift.limits.starting import starting_profile
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.core.settings import Settings
from flightsift.server.reporting.indicators.models import Indicator
from flightsift.server.reporting.tallies.upkeep import rebuild
from harness.deployments import opened, team
from harness.rows import add, add_fleet, add_flights
from harness.support import Office

URLS = (
    *("/queue", "/", "/map", "/search", "/search?airport=K007", "/search?aircraft_id=7&event={}"),
    *("/search?event={}", "/search?words=birds"),
    *("/trends", "/trends?by=tail", "/trends?event={}&by=airport"),
)
AWAITING = (0.1, 1.0)
EVENT = starting_profile("single").events[0]
DETECTORS = ("lof", "events", "stc", "futura", "davac")


def _fill(db: Session, flights: int, awaiting: float) -> None:
    ids = range(1, flights + 1)
    add_fleet(db, 50)
    add_flights(db, ids, 50, 30, timedelta(days=730) / flights)
    value = {"of": "approach", "number": 1, "key": EVENT.measured_by, "value": 1, "at_s": 0}
    add(db, Measurement, (value | {"flight_id": i, "airport": f"K{i % 30:03d}"} for i in ids))
    event = {"key": EVENT.key, "name": "", "severity": 2, "summary": ""}
    add(db, RaisedEvent, (event | {"flight_id": i, "measurement_id": i} for i in ids[::9]))
    found = {"key": "", "active": True, "start_s": 0, "end_s": 1, "parameters": [], "summary": "x"}
    findings = (
        found
        | {"flight_id": i, "detector": (name := DETECTORS[(i // 5 + n) % 5]), "score": i % 97}
        | {"level": "possible" if i % 3 else "probable", "pattern": f"{name}:{i % 7}"}
        for i in ids[::5]
        for n in range(2)
    )
    add(db, Finding, findings)
    old = select(Finding.id, Finding.flight_id).where(Finding.flight_id < flights * (1 - awaiting))
    if reviews := [
        {
            "finding_id": i,
            "flight_id": flight,
            "verdict": list(Verdict)[i % 4],
            "note": "",
            "user_id": 1,
        }
        for i, flight in db.execute(old)
    ]:
        add(db, Review, reviews)
    add(db, Indicator, [{"fleet_id": 1, "name": "", "event": EVENT.key, "severity": 1}])
    db.execute(text("ANALYZE"))
    db.commit()
    rebuild(db)


@contextmanager
def _office(folder: Path, database: str, flights: int, awaiting: float) -> Iterator[Office]:
    folder /= f"{database}-{flights}-{awaiting}"
    deployment = (
        team(folder) if database == "PostgreSQL" else nullcontext(Settings(data_dir=folder))
    )
    with deployment as settings, opened(settings) as store:
        office = Office(store)
        with store.session() as db:
            _fill(db, flights, awaiting)
        with store.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.execute(text("VACUUM ANALYZE" if settings.database_url else "ANALYZE"))
        yield office


def _once(office: Office, url: str) -> float:
    started = time.perf_counter()
    office.page(url.format(EVENT.key))
    return time.perf_counter() - started


def compare(few: Office, many: Office) -> None:
    for url in URLS:
        rounds = [(_once(few, url), _once(many, url)) for _ in range(15)]
        a, b = map(median, zip(*rounds, strict=True))
        print(f"  {url:32} {1000 * a:4.0f} ms, {1000 * b:4.0f} ms: {b / a:.1f}", flush=True)


def run(folder: Path) -> None:
    for database, awaiting in product(("PostgreSQL", "SQLite"), AWAITING):
        print(f"{database}, with {awaiting:.0%} of the findings awaiting review (target 2 times):")
        with (
            _office(folder, database, 1000, awaiting) as few,
            _office(folder, database, 100_000, awaiting) as many,
        ):
            compare(few, many)
