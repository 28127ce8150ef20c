import numpy as np

from flightsift.formats import read_recording

NAMES = "AltMSL,IAS,GndSpd,Pitch,Roll,E1 OilT"
ROWS = ["840.5,0,0,1,0,212", "841.5,NaN,3,1,0,212", "842.5,30,31,2,0,212"]


def read(*lines):
    return read_recording("\n".join([*lines, ""]).encode())


def test_an_export_is_one_row_a_second_with_no_clock_or_tail():
    recording = read(f"#{NAMES}", "#ft msl,kt,kt,deg,deg,deg F", *ROWS)
    assert (recording.format, recording.tail, recording.start) == ("ngafid", None, None)
    assert recording.get("altitude_msl").times.tolist() == [0, 1, 2]
    assert np.array_equal(recording.get("airspeed").values, [0, np.nan, 30], equal_nan=True)


def test_without_a_row_of_units_no_row_of_data_is_lost():
    recording = read(NAMES, *ROWS)
    assert recording.get("altitude_msl").values.tolist() == [840.5, 841.5, 842.5]
    assert recording.get("oil_temperature_1").values[0] == 100


def test_a_time_column_sets_the_times_as_in_any_table():
    def timed(*times):
        return read(f"{NAMES},Time", *(f"{r},{t}" for r, t in zip(ROWS, times, strict=True)))

    assert timed(10, 11, 15).get("pitch").times.tolist() == [0, 1, 5]
    assert "repeated time stamps evened out (1)" in timed(10, 11, 11).notes


def test_every_row_of_every_real_export_is_read(data):
    for path in data.glob("*-ngafid/*.csv"):
        rows = [line for line in path.read_text().splitlines() if line[0] in "-0123456789N"]
        assert len(read_recording(path.read_bytes()).get("airspeed").values) == len(rows), path.name
