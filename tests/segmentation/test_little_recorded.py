"""Simulated flights with few parameters, gaps, or the faults of an ADS-B feed."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from flightsift.detectors.events.measuring import measure
from flightsift.limits.starting import starting_profile
from flightsift.segmentation import find_flights
from harness.samples import START, jet
from harness.support import alone
from tests.tables import (
    ALT,
    GS,
    IAS,
    LAT,
    LON,
    VS,
    approaches,
    flown,
    landing,
    lands_as_flown,
    read,
    sampled,
    table,
)

DOWN = int(landing().touchdown_s)
UP = int(np.argmin(sampled("on_ground")))


def only(*columns):
    return table().assign(WOW=sampled("on_ground"))[["time", *columns]]


def flights(rows):
    return [flight for recording in read(rows) for flight in find_flights(recording)]


@pytest.mark.parametrize(
    ("columns", "within_s"),
    [
        ((LAT, LON, ALT), 3),
        ((ALT, IAS), 3),
        ((ALT, "WOW"), 4),
        ((IAS, "WOW"), 4),
        (("WOW",), 4),
        ((IAS,), 8),
        ((LAT, LON, GS), 8),
    ],
)
def test_a_few_parameters_give_the_take_off_and_the_landing(columns, within_s):
    assert lands_as_flown(only(*columns), within_s=within_s, placed=LAT in columns)
    [flight] = flights(only(*columns))
    assert [phase.name for phase in flight.phases].count("takeoff") == 1
    assert flight.airborne[0] == pytest.approx(UP, abs=12)
    assert flight.approaches[0].estimated == (not {ALT, "WOW"} & set(columns))


def test_an_airspeed_that_never_reads_under_45_kt_still_shows_the_ground():
    assert lands_as_flown(only(ALT, IAS).assign(**{IAS: lambda t: t[IAS].clip(45)}), placed=False)


@pytest.mark.parametrize(
    ("columns", "missing"),
    [((ALT, VS), "altitude, speed, position or gear switch"), ((VS,), "altitude, speed")],
)
def test_too_little_is_said_so(columns, missing):
    [recording] = read(only(*columns))
    outcome = alone(recording)
    assert outcome.flights[0].undivided
    assert f"none of its columns is known as {missing}" in outcome.message
    assert "Map its columns" in outcome.message


def as_a_feed(rows, pressure_ft):
    """Altitudes by pressure in steps of 25 ft, with spikes. Some positions come late, and the
    speed stays at its last value in the air."""
    rng, rows = np.random.default_rng(0), rows[["time", LAT, LON, ALT, GS]].copy()
    rows[ALT] = (rows[ALT] + pressure_ft) // 25 * 25
    rows.loc[rng.choice(rows.index, 25), ALT] += rng.choice([400, -900, 30_000], 25)
    rows.loc[rng.choice(rows.index[1:], 60), [LAT, LON]] = np.nan
    rows.loc[DOWN + 3 :, GS] = np.nan
    return rows.ffill().rename(columns={ALT: "Pressure Altitude (ft)"})


@pytest.mark.parametrize("pressure_ft", [-450, 500])
def test_a_feed_with_spikes_and_stale_values_has_one_landing(pressure_ft):
    rows = as_a_feed(table()[UP + 60 :], pressure_ft)
    [found] = approaches(rows)
    assert (found.kind, found.runway.name) == ("landing", landing().runway.name)
    assert found.touchdown_s + UP + 60 == pytest.approx(DOWN, abs=5)


@pytest.mark.parametrize("stale_tail_s", [0, 300])
def test_a_track_that_ends_on_short_final_lands_by_estimate_with_nothing_measured_there(
    stale_tail_s,
):
    rows = as_a_feed(table()[UP + 15 : DOWN - 25], 400).reset_index(drop=True)
    tail = rows.iloc[[-1] * stale_tail_s]
    tail = tail.assign(time=tail.time + pd.to_timedelta(np.arange(stale_tail_s) + 1, "s"))
    [recording] = read(pd.concat([rows, tail]))
    [flight] = find_flights(recording)
    [found] = flight.approaches
    assert (found.kind, found.estimated, found.runway) == ("landing", True, landing().runway)
    assert found.touchdown_s + UP + 15 == pytest.approx(DOWN, abs=6)
    assert found.field_altitude_ft == pytest.approx(landing().field_altitude_ft + 400, abs=60)
    assert flight.departure == find_flights(flown())[0].departure
    assert (flight.phases[-1].name, flight.phases[-1].end_s) == ("approach", flight.end_s)
    measured = measure(recording, flight, starting_profile("narrow_body"))[0].readings
    assert "sink_500" in measured
    assert [key for key in measured if "touchdown" in key] == []


def test_a_track_that_ends_far_out_has_no_landing():
    assert approaches(table()[: DOWN - 90]) == []


@pytest.mark.parametrize("gap_s", [45, 400, 7200])
def test_a_gap_is_neither_a_landing_nor_a_take_off(gap_s):
    def joined(first, second):
        shift = first.time.iloc[-1] - second.time.iloc[0] + timedelta(seconds=gap_s)
        return pd.concat([first, second.assign(time=second.time + shift)])

    climbed, whole = flights(joined(table()[: UP + 40], table()))
    assert (climbed.approaches, climbed.arrival, climbed.end_s) == ([], None, UP + 40)
    assert [each.kind for each in whole.approaches] == ["landing"]
    [flight] = flights(joined(table()[: UP - 10], table()[UP + 120 :]))
    assert "takeoff" not in [phase.name for phase in flight.phases]
    assert len(flight.approaches) == 1
    [flight] = flights(joined(table()[: DOWN - 200], table()[DOWN + 5 :]))
    assert flight.approaches == []


def test_a_touchdown_in_a_dropout_is_estimated():
    [found] = approaches(table().drop(range(DOWN - 10, DOWN + 10)))
    assert (found.estimated, found.runway) == (True, landing().runway)
    assert found.touchdown_s == pytest.approx(jet().truth.touchdown_s, abs=5)


def run(height_ft, **columns):
    """Up to 120 kt and back to a stop, with this height at its fastest."""
    t = np.arange(120)
    height = np.interp(t, [50, 55, 60], [0, height_ft, 0])
    rows = {"time": t, IAS: np.interp(t, [10, 50, 60, 100], [0, 120, 120, 0]), ALT: 500 + height}
    return pd.DataFrame(rows | {name: make(height) for name, make in columns.items()})


@pytest.mark.parametrize(
    ("rows", "flown_at_all"),
    [
        (run(15, WOW=lambda height: (height == 0) * 1), True),
        (run(20, **{"RALT (ft)": lambda height: height}), True),
        (run(60), True),
        (run(15), False),
        (run(15, **{"RALT (ft)": lambda height: 0 * height}), False),
    ],
    ids=range(5),
)
def test_a_brief_hop_is_a_flight_and_a_rejected_take_off_stays_down(rows, flown_at_all):
    [flight] = flights(rows)
    assert (flight.stayed_down, len(flight.approaches)) == (not flown_at_all, flown_at_all)
    assert flight.stayed_down or 50 <= flight.airborne[0] <= 55


def slow(height, knots, **columns):
    t = np.arange(300)
    speed = np.interp(t, [30, 40, 250, 260], [0, knots, knots, 0])
    rows = {
        "time": START + pd.to_timedelta(t, "s"),
        "GPS Altitude (ft)": 800 + np.interp(t, *height),
    }
    rows |= {GS: speed, LAT: 47 + speed.cumsum() / 216_000, LON: -97.0}
    return pd.DataFrame(rows | columns)


@pytest.mark.parametrize("knots", [8, 35])
def test_a_small_drone_flies_under_40_kt(knots):
    [flight] = flights(slow(([35, 55, 235, 255], [0, 250, 250, 0]), knots))
    assert [each.touchdown_s for each in flight.approaches] == [pytest.approx(255, abs=2)]


@pytest.mark.parametrize(
    "rows",
    [
        slow(([0, 20], [200, 0]), 10),
        slow(([100, 105, 150, 155], [0, 90, 90, 0]), 10, **{"Pressure Altitude (ft)": 700}),
        slow(([40, 150, 250], [0, 200, 0]), 30),
        slow(([40, 150, 250], [0, 200, 0]), 60),
    ],
    ids=["a receiver settles", "one altitude wanders", "a slow drive", "a fast drive"],
)
def test_what_only_rises_and_falls_is_no_flight(rows):
    assert flights(rows) == []
