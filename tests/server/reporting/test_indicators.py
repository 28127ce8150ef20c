"""Indicators and actions, on simulated months."""

import pytest
from scipy.stats import fisher_exact

from flightsift.server.reporting.actions.change import change_of
from flightsift.server.reporting.indicators.schemas import MonthOut, SeriesOut
from flightsift.server.reporting.indicators.statistics import (
    alert_count,
    alert_counts,
    design_effect,
)
from harness.operations import Operation, doublings_found, false_alerts
from harness.samples import garmin_log
from tests.server.steps import limit_speed


@pytest.mark.parametrize(
    "operation", [Operation(200, 0.05), Operation(20, 0.05), Operation(60, 0.1, 12, 0.3)], ids=str
)
def test_at_most_one_unchanged_month_in_twenty_alerts(operation):
    assert 0.005 < false_alerts(operation, trials=40) <= 0.05


@pytest.mark.parametrize("history", [3, 12])
def test_a_doubled_rate_alerts_within_three_months(history):
    assert doublings_found(Operation(200, 0.05), 200, history) >= 0.8


def test_the_alert_level_is_where_fishers_test_rejects_and_a_lasting_rise_goes_on_alerting():
    level = alert_count(40, (6, 300))
    chances = [fisher_exact([[k, 40 - k], [6, 294]], "greater").pvalue for k in (level - 1, level)]
    assert chances[0] > 0.035 >= chances[1]
    levels = alert_counts({month: (10 if month < 6 else 30, 200) for month in range(15)})
    assert levels[0] is None and levels[14] <= 20
    assert design_effect([(1, 1), (0, 1), (0, 1)]) == 1
    assert design_effect([(10, 10), (0, 10), (0, 10)]) == 10


def series(*counts):
    blank = {"rate": 0, "low": 0, "high": 0, "flights": {}, "alert": False}
    blank |= {"alert_count": None, "alert_rate": None}
    months = [
        MonthOut(group=f"2024-{n:02}", count=count, monitored=monitored, **blank)
        for n, (count, monitored) in enumerate(counts, start=1)
    ]
    return SeriesOut(title="", per="flights", design_effect=1, months=months)


@pytest.mark.parametrize(
    ("after", "outcome"),
    [
        ([], "too_early"),
        ([(0, 20)], "too_early"),
        ([(10, 400), (9, 400)], "fell"),
        ([(50, 400)], "rose"),
        ([(48, 1000)], "unchanged"),
    ],
)
def test_an_action_is_judged_only_once_the_flights_allow_it(after, outcome):
    change = change_of(series((50, 1000), (900, 1000), *after), "2024-02-10")
    assert (change.outcome, change.before.count) == (outcome, 50)
    assert change.summary.startswith("Too early to tell") == (outcome == "too_early")
    if after:
        assert change.ratio_low <= change.after.rate / change.before.rate <= change.ratio_high


@pytest.mark.usefixtures("no_sensor_checks")
def test_an_indicator_and_an_action_reach_the_overview_and_the_report(office):
    days = {0: 0, 1: 0, 2: 0, 3: 0, 12: 30, 13: 30, 14: 30, 15: 30}
    office.upload({f"{day}.csv": garmin_log(seed=day, fast_kt=kt) for day, kt in days.items()})
    limit_speed(office, [110, 200, 300])
    office.call("POST", "/fleets/1/indicators", 400, json={"event": "nothing"})
    made = office.call("POST", "/fleets/1/indicators", json={"event": "speed", "target": 50})
    assert [(m["count"], m["alert_count"], m["alert"]) for m in made["series"]["months"]] == [
        (0, None, False),
        (4, 4, True),
    ]
    wanted = {"title": "Brief <b>speeds</b>", "owner": "officer", "due_on": "2024-08-01"}
    office.call("POST", "/fleets/1/actions", 400, json=wanted | {"owner": "nobody"})
    action = office.call(
        "POST", "/fleets/1/actions", json=wanted | {"event": "speed", "flight_ids": [5]}
    )
    office.call("POST", "/flights/6/actions", json={"action_id": action["id"]})

    overview, report = office.page("/"), office.page("/report")
    assert "At its alert level: Speed." in overview and "1 action is overdue" in overview
    assert all(words in report for words in ("An alert takes 4", "Brief &lt;b&gt;", "Overdue"))
    assert "Brief &lt;b&gt;" in office.page("/flights/5")
    done = office.call(
        "PUT", "/actions/1", json=wanted | {"event": "speed", "done_on": "2024-07-20"}
    )
    assert (done["overdue"], done["flight_ids"]) == (False, [6, 5])
    assert "Too early to tell" in office.page("/actions/1")
    assert "Alert level" in office.page("/indicators")
