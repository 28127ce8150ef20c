import re
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flightsift.formats import UnreadableFileError, read_recording
from harness.samples import START, circuits, garmin_text

COLUMNS = {name: values[100:160] for name, values in circuits(["landing"])[0].items()}
TEXT = garmin_text(COLUMNS)


def read(text):
    return read_recording(text.encode())


def test_a_log_gives_its_tail_type_start_and_values_in_standard_units():
    recording = read(TEXT)
    assert (recording.tail, recording.aircraft_type) == ("1A2B3C", "Trainer")
    assert (recording.start, recording.duration_s, recording.notes) == (START, 59, [])
    assert np.array_equal(recording.get("airspeed").values, COLUMNS["IAS"])
    assert np.allclose(recording.get("oil_temperature_1").values, (COLUMNS["E1 OilT"] - 32) / 1.8)


@pytest.mark.parametrize("at_rest", [0, 1])
def test_level_flight_is_one_g_whichever_way_the_unit_counts(at_rest):
    recording = read(garmin_text(COLUMNS | {"NormAc": COLUMNS["NormAc"] + at_rest}))
    assert np.allclose(recording.get("normal_acceleration").values, COLUMNS["NormAc"] + 1)


def semicolons(text):
    head, _, body = text.partition("\n")
    return head.replace(",", ";") + "\n" + body.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.replace("deg F", "°F").encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", "\n\n").encode(),
        TEXT.replace(",", "\t").encode(),
        TEXT.replace("Lcl Date", "LCL DATE").replace("IAS", "ias").encode(),
        TEXT.replace("2024-06-21", "21/06/2024").encode(),
        TEXT.replace("2024-06-21", "6/21/2024").encode(),
        semicolons(TEXT).encode(),
        TEXT.rstrip().encode(),
        (TEXT + "Total,," + ",9" * (TEXT.splitlines()[-1].count(",") - 2) + "\n").encode(),
        TEXT.encode() + b"\0" * 500,
    ],
    ids=range(15),
)
def test_a_log_saved_another_way_is_the_same_recording(saved):
    recording = read_recording(saved)
    assert recording.fingerprint() == read(TEXT).fingerprint()
    assert (recording.start, recording.tail) == (START, "1A2B3C")


def test_a_date_that_could_be_either_way_round_is_not_guessed():
    recording = read(TEXT.replace("2024-06-21", "06/07/2024"))
    assert recording.start is None
    assert "is it 6 July 2024 or 7 June 2024?" in recording.questions[0].text


def test_other_units_are_converted_and_unknown_ones_are_never_scored():
    metric = read(TEXT.replace("ft msl, kt", "m, furlongs"))
    assert np.allclose(metric.get("altitude_msl").values, COLUMNS["AltMSL"] / 0.3048)
    assert metric.get("airspeed") is None
    assert metric.notes == ["IAS is not analysed: its unit, 'furlongs', is unknown"]


def test_a_row_with_a_cell_missing_is_masked_and_moves_no_other_value():
    lines = TEXT.split("\n")
    lines[13] = lines[13].replace(", -05:00", "")
    recording = read("\n".join(lines))
    airspeed = recording.get("airspeed")
    assert np.flatnonzero(~airspeed.valid).tolist() == [10]
    assert np.array_equal(np.delete(airspeed.values, 10), np.delete(COLUMNS["IAS"], 10))
    assert "first data row 11" in recording.notes[0]


def test_impossible_values_and_null_positions_are_masked():
    columns = {name: values.copy() for name, values in COLUMNS.items()}
    columns["IAS"][3] = 9999
    columns["Latitude"][5] = columns["Longitude"][5] = 0
    recording = read(garmin_text(columns))
    assert np.isnan(recording.get("airspeed").values[3])
    assert np.isnan(recording.get("longitude").values[5])


def test_stamps_that_repeat_and_skip_become_evenly_rising_times():
    seconds = np.arange(60) + (np.arange(60) % 4 == 2)
    times = read(garmin_text(COLUMNS, seconds=seconds)).get("airspeed").times
    assert np.abs(np.diff(times) - 1).max() < 0.25
    assert times[-1] == 59


def test_a_pause_in_logging_stays_a_gap():
    seconds = np.arange(60) + 100 * (np.arange(60) >= 30)
    airspeed = read(garmin_text(COLUMNS, seconds=seconds)).get("airspeed")
    assert np.array_equal(airspeed.times, seconds)
    assert np.isnan(airspeed.at(np.array([80.0]))[0])


def test_a_clock_that_is_set_back_is_believed_from_then_on():
    recording = read(garmin_text(COLUMNS, seconds=np.arange(60) + 500 * (np.arange(60) < 20)))
    assert (recording.start, recording.duration_s) == (START, 59)


def test_one_stray_stamp_moves_nothing():
    recording = read(garmin_text(COLUMNS, seconds=np.arange(60) + 9000 * (np.arange(60) == 20)))
    assert np.array_equal(recording.get("airspeed").times, np.arange(60))


def test_midnight_is_no_jump():
    start = datetime(2024, 6, 22, 4, 59, 30, tzinfo=UTC)
    recording = read(garmin_text(COLUMNS, start=start))
    assert (recording.start, recording.duration_s) == (start, 59)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 4, "binary data"),
        (b"name,age\nx,3\n", "name no time column"),
        ("\n".join(TEXT.split("\n")[:3]).encode(), "no complete row"),
        ("\n".join(TEXT.split("\n")[:2]).encode(), "no line of names"),
        ((TEXT + TEXT.replace("1A2B3C", "OTHER")).encode(), "header appears again"),
        (TEXT.replace("GndSpd", "IAS").encode(), "two columns are named IAS"),
        (TEXT.replace("GndSpd, ", "").encode(), "names 12 columns but its rows have 13"),
        (re.sub(r"09:(\d\d:\d\d)", r"\1.0", TEXT).encode(), "should be hh:mm:ss"),
    ],
    ids=range(9),
)
def test_bad_input_is_refused_with_its_cause(content, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_recording(content)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(1, len(TEXT)))
def test_a_log_cut_anywhere_holds_only_values_that_were_written(length):
    try:
        recording = read(TEXT[:length])
    except UnreadableFileError:
        assert TEXT[:length].count("\n") < 4
        return
    for name, source in (("heading", "HDG"), ("airspeed", "IAS")):
        if read_back := recording.get(name):
            written = COLUMNS[source][: len(read_back.values)]
            assert np.array_equal(read_back.values[read_back.valid], written[read_back.valid])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, len(TEXT) - 1), st.integers(0, 255)), max_size=12))
def test_a_corrupted_log_is_read_with_rising_times_or_refused(damage):
    content = bytearray(TEXT.encode())
    for position, byte in damage:
        content[position] = byte
    try:
        recording = read_recording(bytes(content))
    except UnreadableFileError:
        return
    assert all((np.diff(parameter.times) > 0).all() for parameter in recording.parameters)


def test_a_real_log_has_the_values_that_pandas_reads(data, real):
    name = "log_121020_124727_KGFK.csv"
    table = pd.read_csv(next(data.rglob(name)), skiprows=2, skipinitialspace=True).iloc[:-1]
    recording = real(name)
    for quantity, source in (("airspeed", "IAS"), ("latitude", "Latitude"), ("rpm_1", "E1 RPM")):
        assert np.allclose(
            recording.get(quantity).values, table[source], rtol=1e-12, equal_nan=True
        )
    assert recording.notes == ["last row is cut short", "repeated time stamps evened out (1,755)"]


@pytest.mark.parametrize(
    "name", ["log_20260327_*", "log_220417_*", "pa28_nxi_*", "log_170505_083551_*"]
)
def test_every_real_garmin_family_gives_one_g_and_an_altitude(real, name):
    recording = real(name)
    assert np.nanmedian(recording.get("normal_acceleration").values) == pytest.approx(1, abs=0.05)
    assert recording.get("altitude_baro").unit == "ft"


def test_a_system_report_is_named_as_such(real):
    with pytest.raises(UnreadableFileError, match="system report"):
        real("rpt_*")


def test_the_real_g3x_has_true_track_variation_to_the_west_fuel_and_flaps(real):
    recording = real("log_20260327_*")
    assert np.nanmedian(recording.get("magnetic_variation").values) == 12.8
    names = ("track_true", "fuel_left", "fuel_right", "flap_position")
    assert [recording.get(name).source for name in names] == ["TRK", "FQty1", "FQty2", "Flaps"]
