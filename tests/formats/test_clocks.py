"""Time as other people's files have it, and several power cycles in one file."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from flightsift.formats import UnreadableFileError, read_recording
from flightsift.segmentation import find_flights
from harness.samples import START, circuits, garmin_text
from tests.tables import ALT, GS, IAS, LAT, LON, VS, as_csv, lands_as_flown, read, table


def local(hours):
    return (table().time + timedelta(hours=hours)).dt.tz_localize(None)


def timed(**columns):
    return pd.concat([pd.DataFrame(columns), table().drop(columns="time")], axis=1)


EPOCH = START.timestamp() + np.arange(len(table()))
PARTS = {"Zulu Yr": "year", "Zulu Mo": "month", "Zulu Day": "day", "Zulu Hr": "hour"}
PARTS |= {"Zulu Min": "minute", "Zulu Sec": "second"}


@pytest.mark.parametrize(
    "columns",
    [
        {"timestamp (UTC-5)": local(-5)},
        {"Time [GMT+05:30]": local(5.5)},
        {"EDT": local(-4)},
        {"Europe/Berlin": local(2)},
        {"timestamp": (EPOCH / 86400 + 25569).round(8)},
        {"Date": np.floor(EPOCH / 86400 + 25569), "Time": (EPOCH / 86400 % 1).round(9)},
        {"fix_ms": EPOCH * 1000},
        {"Timestamp": "1.72E+09", "logged": local(0)},
        {"Flight time": np.arange(len(EPOCH)) + 700, "PLOT_DATE": local(0)},
        {name: getattr(local(0).dt, part) for name, part in PARTS.items()},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_the_start_is_the_same_however_time_is_written(columns):
    [recording] = read(timed(**columns))
    assert recording.start == START
    assert recording.get("airspeed").times == pytest.approx(np.arange(len(EPOCH)), abs=0.01)


def test_rows_that_are_newest_first_are_turned_round():
    [recording], [plain] = read(table()[::-1]), read(table())
    assert (recording.start, recording.fingerprint()) == (START, plain.fingerprint())


@pytest.mark.parametrize("ties_turned", [False, True])
def test_a_sorted_garmin_log_keeps_the_rows_of_one_stamp_in_order(ties_turned):
    columns, _ = circuits(["landing"])
    seconds = np.arange(len(columns["IAS"])) // 2
    lines = garmin_text(columns, seconds=seconds).splitlines(keepends=True)
    rows = lines[:2:-1] if ties_turned else sorted(lines[3:], key=lambda r: r[:20], reverse=True)
    recording = read_recording("".join(lines[:3] + rows).encode())
    assert recording.start == START
    assert recording.get("airspeed").values.tolist() == columns["IAS"].tolist()


def test_rows_sorted_by_something_else_are_refused():
    with pytest.raises(UnreadableFileError, match="sort the rows by time"):
        read(table().sort_values(ALT))


@pytest.mark.parametrize("days", [1, 20, -3])
def test_a_clock_that_jumps_by_days_starts_a_new_recording(days):
    later = START + timedelta(days=days)
    rows = pd.concat([table(), table(later).assign(**{VS: lambda t: t[VS] + 1})])
    assert [each.start for each in read(rows)] == [START, later]
    assert lands_as_flown(rows, times=2)
    as_one = read_recording(as_csv(rows))
    if days == 1:
        assert as_one.duration_s == 86400 + len(table()) - 1
        assert [len(flight.approaches) for flight in find_flights(as_one)] == [1, 1]
    else:
        assert "power cycle 1 of the file's 2" in as_one.notes[-1]


def test_a_counter_that_restarts_starts_a_new_recording():
    rows = timed(time=np.arange(len(EPOCH)))
    assert lands_as_flown(pd.concat([rows, rows.assign(**{VS: rows[VS] + 1})]), times=2)


@pytest.mark.parametrize("first_copy_rows", [None, 300])
@pytest.mark.parametrize("header_again", [False, True])
def test_a_power_cycle_that_is_stored_twice_counts_once(first_copy_rows, header_again):
    content = as_csv(table()[:first_copy_rows]) + as_csv(table(), header=header_again)
    [recording] = read(content)
    assert recording.fingerprint() == read(table())[0].fingerprint()


@pytest.mark.parametrize("step", [timedelta(seconds=-90), timedelta(hours=-3), timedelta(days=1)])
def test_a_clock_that_is_set_in_flight_splits_nothing(step):
    rows = table()
    rows.loc[300:, "time"] += step
    [recording] = read(rows)
    assert recording.start == START + step
    assert lands_as_flown(rows)


def test_a_stray_stamp_and_a_late_row_move_nothing():
    rows = table()
    rows.loc[200, "time"] += timedelta(days=400)
    rows.iloc[[250, 251]] = rows.iloc[[251, 250]]
    assert (read(rows)[0].start, lands_as_flown(rows)) == (START, True)


def test_a_g5_that_is_switched_on_the_next_day_keeps_the_flights_date():
    columns, _ = circuits(["landing"])
    seconds = np.arange(count := len(columns["IAS"])) + 80_000 * (np.arange(count) >= count - 5)
    flight, power_on = read(garmin_text(columns, seconds=seconds).encode())
    assert (flight.start, power_on.duration_s) == (START, 4)
    assert power_on.start == START + timedelta(seconds=80_000 + count - 5)


def test_reports_of_two_aircraft_in_one_table_are_two_recordings():
    one, other = table().assign(icao24="3944e1"), table().assign(icao24="4b1803")
    rows = pd.concat([one, other.assign(**{ALT: other[ALT] + 1})]).sort_values(
        "time", kind="stable"
    )
    assert [each.tail for each in read(rows)] == ["3944e1", "4b1803"]
    assert lands_as_flown(rows, times=2)


@pytest.mark.parametrize(("every", "without"), [(1, []), (4, []), (3, ["Latitude", "Longitude"])])
def test_an_export_with_no_clock_is_timed_by_how_far_the_aircraft_moves(every, without):
    names = {LAT: "Latitude", LON: "Longitude", ALT: "AltB", IAS: "IAS", GS: "GndSpd", VS: "VSpd"}
    rows = table().drop(columns="time").rename(columns=names | {"Pitch (deg)": "Pitch"})
    [recording] = read(rows.assign(AltMSL=rows.AltB).drop(columns=without)[::every])
    assert recording.duration_s == pytest.approx(len(rows), rel=0.05)
    assert (f"rows are about {every} s apart" in " ".join(recording.notes)) == (every > 1)
