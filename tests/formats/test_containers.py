import io
from datetime import UTC, datetime, time

import h5py
import numpy as np
import pandas as pd
import pytest

from flightsift.formats import UnreadableFileError, limits, read_recording
from flightsift.formats.text import Text, split_cells
from flightsift.segmentation import find_flights
from harness.samples import START, circuits, garmin_log, garmin_text
from tests.containers import matlab_5, matlab_7_3, ods, ulog, workbook, xls, xlsb

TABLE = pd.DataFrame({"time": np.arange(40) / 2, "a": np.arange(40) ** 2.0, "b": np.cos(range(40))})
VECTORS = {name: TABLE[name].to_numpy() for name in TABLE}


@pytest.mark.parametrize(
    "write",
    [
        lambda: TABLE.to_csv(index=False, sep="\t").encode(),
        TABLE.to_parquet,
        lambda: TABLE.assign(time=pd.to_timedelta(TABLE.time, "s")).set_index("time").to_parquet(),
        lambda: workbook(about=[["Rig 4"]], data=[list(TABLE), *TABLE.to_numpy().tolist()]),
        lambda: xls([list(TABLE), *TABLE.to_numpy().tolist()]),
        lambda: xlsb([list(TABLE), *TABLE.to_numpy().tolist()]),
        lambda: ods([list(TABLE), *TABLE.to_numpy().tolist()]),
        lambda: matlab_5(VECTORS),
        lambda: matlab_5({"log": VECTORS}, compressed=False),
        lambda: matlab_7_3(VECTORS),
        lambda: matlab_7_3({n: {"data": VECTORS[n], "Rate": 2, "Units": "kg"} for n in "ab"}),
    ],
)
def test_a_table_is_the_same_in_every_container(write):
    a, b = read_recording(write()).parameters
    assert (a.source, a.times.tolist(), a.values.tolist()) == ("a", [*TABLE.time], [*TABLE.a])
    assert b.values == pytest.approx(TABLE.b, abs=1e-14)


def test_a_garmin_log_is_the_same_in_a_workbook_and_in_parquet():
    def typed(cell):
        for read in (float, datetime.fromisoformat, time.fromisoformat):
            try:
                return read(cell)
            except ValueError:
                pass
        return cell

    log = garmin_log()
    rows = [split_cells(line, ",") for line in log.decode().splitlines()]
    original = read_recording(log)
    saved = read_recording(workbook(log=rows[:3] + [[*map(typed, row)] for row in rows[3:]]))
    packed = read_recording(pd.read_csv(io.BytesIO(log), skiprows=2).to_parquet())
    assert saved.fingerprint() == packed.fingerprint() == original.fingerprint()
    assert (saved.tail, saved.start, packed.start) == ("1A2B3C", START, START)


def test_a_g5_log_has_its_clock_in_utc_and_a_twin_has_both_engines():
    columns, _ = circuits(["landing"])
    columns |= {"AltGPS": columns["AltMSL"], "E2 RPM": columns["E1 RPM"] + 5}
    text = garmin_text(columns).replace("Lcl ", "UTC ").replace("system_id", "serial_number")
    recording = read_recording(text.replace(", enum\n", ", rpm\n").encode())
    assert (recording.format, recording.tail, recording.start.hour) == ("garmin", "1A2B3C", 9)
    assert recording.get("rpm_2").values == pytest.approx(recording.get("rpm_1").values + 5)


def test_the_parquet_and_matlab_copies_of_a_real_flight_are_one_recording(real):
    matlab, parquet = real("652200111131616.mat"), real("652200111131616.parquet")
    copies = {p.source: p for p in parquet.parameters}
    for p in matlab.parameters:
        copy = copies[p.source]
        np.testing.assert_array_equal([p.times, p.values], [copy.times, copy.values])
    assert (parquet.fingerprint(), parquet.start) == (matlab.fingerprint(), matlab.start)
    assert find_flights(parquet) == find_flights(matlab)
    assert find_flights(parquet)[0].approaches[0].touchdown_s == 3616.5


def test_the_ntsb_table_gives_its_titles_units_and_gap(real):
    recording = real("486142.csv")
    assert (recording.tail, recording.aircraft_type) == ("N652GD", "Gulfstream G650")
    assert (len(recording.parameters), recording.duration_s) == (83, 533.4)
    speed, cold = recording.get("airspeed"), recording.parameters[-5]
    assert (speed.source, speed.rate_hz, len(speed.values)) == ("Airspeed Cal-ADS1", 10, 1486)
    assert (cold.source, cold.unit) == ("Temp SAT-ADS1", "degC")


def test_a_real_ulog_is_read_in_standard_units_without_its_stray_stamps(real):
    recording = real("*.ulg")
    assert recording.start == datetime(2021, 4, 21, 6, 30, 58, tzinfo=UTC)
    assert recording.duration_s == pytest.approx(6.5, abs=0.1)
    assert recording.get("latitude").values[-1] == pytest.approx(63.4170457)
    assert np.median(recording.get("normal_acceleration").values) == pytest.approx(1, abs=0.05)


def test_a_newer_ulog_has_its_position_in_vehicle_gnss():
    seconds = np.arange(4.0)
    fields = {"latitude": seconds + 47, "longitude": seconds + 8, "altitude_msl": seconds + 100}
    fields |= {"fix_type": [0, 3, 3, 3], "time_utc_usec": (START.timestamp() + seconds) * 1e6}
    receiver = {f"receiver.{name}": values for name, values in fields.items()}
    recording = read_recording(ulog({"vehicle_gnss": receiver}, seconds))
    np.testing.assert_array_equal(recording.get("latitude").values, [np.nan, 48, 49, 50])
    assert recording.get("altitude_msl").values[1] == pytest.approx(101 / 0.3048)
    assert recording.start == START


def test_hdf5_cannot_make_it_read_another_file(tmp_path):
    (tmp_path / "other").write_bytes(np.arange(40.0).tobytes())

    def point_outside(file):
        file.create_dataset("raw", (40,), "f8", external=[(tmp_path / "other", 0, 320)])
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other"), "/")

    recording = read_recording(matlab_7_3(VECTORS, point_outside))
    assert [p.source for p in recording.parameters] == ["a", "b"]


def far_corner():
    rows = [["time", "a"], [0, 1], *[[]] * 100_000, {"EZZ": 1}]
    return workbook(data=rows)


@pytest.mark.parametrize(
    ("write", "limit", "cause"),
    [
        (lambda: b"time" + b",a" * 10_001 + b"\n", None, "10,000 columns"),
        (lambda: b"time_s,a\n0,1\n700000,2\n", None, "7 days"),
        (far_corner, None, "cells a sheet"),
        (TABLE.to_parquet, "MAX_VALUES", "100 values"),
        (lambda: matlab_5(VECTORS), "MAX_VALUES", "100 values"),
        (lambda: TABLE.to_csv().encode(), "MAX_VALUES", "100 values"),
        (lambda: TABLE.to_csv().encode(), "MAX_FILE_BYTES", "GB a file"),
    ],
)
def test_a_file_past_a_limit_is_refused(monkeypatch, write, limit, cause):
    if limit:
        monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(UnreadableFileError, match=f"limit of.* {cause}|limit of {cause}"):
        read_recording(write())


@pytest.mark.parametrize(("word", "encoding"), [("Höhe", "cp1252"), ("海拔高度", "gbk")])
def test_names_survive_a_windows_code_page(word, encoding):
    assert Text((f"time,{word}\n" + "0,1250\n" * 9).encode(encoding)).head[0] == f"time,{word}"
