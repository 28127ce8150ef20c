"""The overview's charts and lists, on rows that are written straight into the tables."""

import html
from datetime import timedelta
from urllib.parse import parse_qsl

import numpy as np
import pytest
from sqlalchemy import delete, update

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import now
from flightsift.server.reporting.tallies.upkeep import rebuild
from flightsift.server.reporting.trends.chance import judge
from flightsift.server.reporting.trends.service import rate_of
from harness.rows import add, add_fleet, add_flights
from tests.frontend.charts import figure_in

RISING, STEADY = range(100, 121, 2), range(5, 121, 10)


def fill(office, days_apart):
    """120 flights from 2024 on. Tail 0 stops halfway, and tail 1 has two faults."""
    found = {"detector": "toy", "active": True, "level": "possible", "score": 1, "summary": "x"}
    found |= {"start_s": 0, "end_s": 1, "parameters": [], "lane": "safety", "created_at": now()}
    old = {"created_at": now() - timedelta(10), "start_s": 900, "end_s": 901}
    findings = [found | {"flight_id": i, "kind": "<b>Rising"} for i in RISING]
    findings += [found | old | {"flight_id": i, "kind": "Steady"} for i in STEADY]
    findings += [found | {"flight_id": i, "kind": "Hot oil", "lane": "maintenance"} for i in (1, 4)]
    with office.store.session() as db:
        add_fleet(db, 3)
        add_flights(db, range(1, 121), 3, 2, timedelta(days_apart))
        add(db, Finding, (each | {"key": each["kind"]} for each in findings))
        db.execute(
            update(Flight).where(Flight.id > 60, Flight.aircraft_id == 1).values(aircraft_id=3)
        )
        db.execute(delete(Flight).where(Flight.month == "2024-05"))
        db.commit()
        rebuild(db)


def behind(office, url):
    path, _, query = url.partition("?")
    return office.items({"/queue": "/cases"}.get(path, path), **dict(parse_qsl(query)))


def section(page, name):
    return html.unescape(page.partition(f'id="{name}"')[2].partition("</section>")[0])


@pytest.mark.parametrize("days_apart", [1, 3], ids=["by week", "by month"])
def test_each_mark_leads_to_as_many_flights_as_it_shows(office, days_apart):
    fill(office, days_apart)
    page = office.page("/")
    line, marks = figure_in(page, "rate")["data"]

    assert ("week of" in marks["text"][0]) == (days_apart == 1)
    assert line["x"].count(None) == (1 if days_apart == 1 else 2)  # no line across May
    for points in [marks, *figure_in(page, "rising")["data"]]:
        for text, url in zip(points["text"], points["customdata"], strict=True):
            assert f": {len(behind(office, url))} of " in text
    _, review = figure_in(page, "waits")["data"]
    assert [len(behind(office, url)) for url in review["customdata"]] == review["x"]
    assert review["x"] == [13, 0, 0, 12 if days_apart == 1 else 11, 0]


def test_it_names_what_rises_and_the_tails_that_ail_or_fell_silent(embedded):
    fill(embedded, 3)
    page = embedded.page("/")

    assert figure_in(page, "rising")["layout"]["yaxis"]["ticktext"][0] == "<b>&lt;b&gt;Rising</b>"
    assert "Hot oil, 2 flights" in section(page, "ailing")
    assert section(page, "silent").count("last flew") == 1
    assert "last flew on 29 Jun 2024" in section(page, "silent")

    embedded.call("POST", "/cases", json={"flight_ids": [1, 4], "verdict": "confirmed"})
    embedded.call("POST", "/cases", json={"flight_ids": [1], "status": "closed"})
    assert "Hot oil<" in section(embedded.page("/"), "ailing")


def test_a_de_identified_fleet_shows_no_week_no_day_and_no_wait(embedded):
    fill(embedded, 1)
    with embedded.store.session.begin() as db:
        db.execute(update(Fleet).values(deidentified=True))
    page = embedded.page("/")

    assert figure_in(page, "rate")["data"][1]["text"][0].startswith("January 2024")
    assert "last flew on" not in page
    assert figure_in(page, "waits")["data"][1]["x"] == [0, 0, 0, 0, 0, 25]
    assert embedded.items("/cases", waited="under_a_day") == []
    assert embedded.call("GET", "/trends?by=week")["rates"] == []


def test_with_no_change_a_kind_is_called_rising_on_under_5_percent_of_overviews():
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(60):
        shares = rng.uniform(0.005, 0.1, 8)
        pairs = [
            tuple(rate_of(int(rng.binomial(n, share)), n, {"label": "x"}, {}) for n in (200, 100))
            for share in shares
        ]
        alarms += any(clear for _, clear in judge(pairs, "less"))
    assert alarms <= 3
