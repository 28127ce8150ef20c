"""Whole pages from PostgreSQL, with 1,000 flights and with 100,000.

Both have 50 aircraft, 30 airports and two years. A fifth of the flights have two findings, and all
but the latest share of those have verdicts.
"""

import time
from datetime import timedelta
from pathlib import Path
from statistics import median

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from benchmarks.scale.rows import add, add_fleet, add_flights
from flightsift.detectors.events.starting import kind_of, starting_profile
from flightsift.server.analysis.events.models import Measurement, RaisedEvent
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.reporting.tallies.upkeep import rebuild
from tests.deployments import opened, team
from tests.support import Office

URLS = ("/", "/queue", "/trends", "/trends?by=tail", "/trends?event={}&by=airport")
AWAITING = (0.1, 1.0)
EVENT = starting_profile(kind_of([])).events[0]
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
    db.execute(text("ANALYZE"))
    db.commit()
    rebuild(db)


def _times(folder: Path, flights: int, awaiting: float) -> list[float]:
    with team(folder) as settings, opened(settings) as store:
        office = Office(store)
        with store.session() as db:
            _fill(db, flights, awaiting)
        with store.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.execute(text("VACUUM ANALYZE"))

        def once(url: str) -> float:
            started = time.perf_counter()
            office.page(url.format(EVENT.key))
            return time.perf_counter() - started

        return [median(once(url) for _ in range(15)) for url in URLS]


def run(folder: Path) -> None:
    for awaiting in AWAITING:
        few, many = (_times(folder, flights, awaiting) for flights in (1000, 100_000))
        print(f"With {awaiting:.0%} of the findings awaiting review (target 3 times):")
        for url, a, b in zip(URLS, few, many, strict=True):
            print(f"  {url:28} {1000 * a:4.0f} ms, {1000 * b:4.0f} ms: {b / a:.1f}", flush=True)
