from datetime import UTC, datetime

import numpy as np
import pytest

from flightsift.formats import UnreadableFileError, read_recording
from flightsift.pipeline.fleets import fleet_type
from flightsift.segmentation import find_flights
from harness.samples import rig_table


def read(text):
    return read_recording(text.encode())


def test_unknown_names_are_kept_as_they_are_and_make_one_flight():
    recording = read_recording(rig_table())
    assert [(p.source, p.name, p.rate_hz) for p in recording.parameters[:2]] == [
        ("demand", None, 1),
        ("flow", None, 1),
    ]
    [flight] = find_flights(recording)
    assert (flight.start_s, flight.end_s, flight.approaches) == (0, 899, [])


def test_tables_share_a_fleet_only_if_they_share_their_columns():
    tables = rig_table(1), rig_table(2), rig_table(1, without=["heat"])
    one, two, other = (read_recording(table) for table in tables)
    assert fleet_type(one) == fleet_type(two) != fleet_type(other)
    assert one.fingerprint() != two.fingerprint()


@pytest.mark.parametrize(
    ("name", "cells", "start"),
    [
        ("time", ["10", "10.5", "11"], None),
        ("Time (ms)", ["0", "500", "1000"], None),
        (
            "timestamp",
            ["1700000000000", "1700000000500", "1700000001000"],
            (2023, 11, 14, 22, 13, 20),
        ),
        ("seconds", ["86399.5", "0", "0.5"], None),
        ("GMT", ["120059.5", "120100", "120100.5"], None),
        (
            "Stamp",
            [f"27.10.2024 {t}" for t in ("02:59:59.5", "02:00:00", "02:00:00.5")],
            (2024, 10, 27, 2, 59, 59, 500000),
        ),
        (
            "time",
            [f"2024-10-27 {t}" for t in ("02:59:59.5+02", "02:00:00+01", "02:00:00.5+01")],
            (2024, 10, 27, 0, 59, 59, 500000),
        ),
        ("UTC", ["23:59:59.5", "00:00:00", "00:00:00.5"], None),
        ("time", [f"2024-01-02T05:00:0{s}+02:00" for s in (0, 0.5, 1)], (2024, 1, 2, 3)),
    ],
)
def test_time_is_read_as_people_write_it(name, cells, start):
    recording = read(f"x,{name}\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells)))
    assert recording.parameters[0].times.tolist() == [0, 0.5, 1]
    assert recording.start == (start and datetime(*start, tzinfo=UTC))


def test_titles_units_words_and_sparse_columns():
    recording = read("Rig 4\nt;a;b [bar];mode\ns;kg;;\n0;1,5;7;on\n1;2,5;;on\n2;oops;9;off\n")
    a, b, mode = recording.parameters
    assert (a.unit, b.unit, mode.states) == ("kg", "bar", ("on", "off"))
    np.testing.assert_array_equal([a.values, b.values], [[1.5, 2.5, np.nan], [7, np.nan, 9]])
    assert recording.notes == ["a: cells that are not numbers masked (1)"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n3,4\n", "name no time column"),
        ("time,a\n0,1\n2,1\n1,1\n", "time goes back at data row 3"),
        ("time,a\n0,1\n20000,1\n40000,1\n", "put the unit in its name"),
        ("time,a\n01/02/2024,1\n02/02/2024,1\n", "should be seconds, hh:mm:ss or"),
        ("time,a\n0,x\n1,y\n", "no column of numbers"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read(text)


def test_real_uav_tables(real):
    thor = real("flight93_baseline.csv")
    assert (round(thor.duration_s), {p.rate_hz for p in thor.parameters}) == (256, {50})


@pytest.mark.parametrize(
    "cells", [("1,200.5", "(3.5)"), ("1.200,5", "3,5-"), ("1\xa0200,5", "\N{MINUS SIGN}3,5")]
)
def test_numbers_and_dates_as_a_spreadsheet_shows_them(cells):
    recording = read(f"Date;Time;a\n45366;12:00:00;{cells[0]}\n45366;12:00:01;{cells[1]}\n")
    assert recording.parameters[0].values.tolist() == [1200.5, -3.5]
    assert recording.start == datetime(2024, 3, 15, 12, tzinfo=UTC)
