"""Numbers, names, units and layouts as other people's tables have them."""

import numpy as np
import pandas as pd
import pytest

from flightsift.formats import Options, open_file, read_recording
from flightsift.formats.mapping import Mapping
from tests.tables import (
    ALT,
    GS,
    IAS,
    LAT,
    LON,
    VRTG,
    VS,
    as_csv,
    flown,
    lands_as_flown,
    read,
    sampled,
    sexagesimal,
    side_by_side,
    table,
)

EIGHT = {
    "repeated": [VRTG] * 8,
    "numbered": [f"VRTG_{n} (g)" for n in range(1, 9)],
    "from zero": [f"VRTG[{n}] (g)" for n in range(8)],
    "as pandas numbers them": [VRTG, *(f"{VRTG}.{n}" for n in range(1, 8))],
    "blank": [VRTG, *[""] * 7],
}


def assert_at_8_hz(recording):
    load, true = recording.get("normal_acceleration"), flown().get("normal_acceleration")
    assert load.rate_hz == 8
    np.testing.assert_allclose(load.values[:5000], true.at(load.times[:5000]), atol=1e-3)


@pytest.mark.parametrize("names", EIGHT.values(), ids=EIGHT)
def test_samples_side_by_side_are_one_parameter_at_its_true_rate(names):
    assert_at_8_hz(*read(side_by_side(table(), VRTG, "normal_acceleration", names)))


def test_samples_in_rows_with_no_time_are_spread_over_their_second():
    rows = table().set_axis(8 * table().index).reindex(range(8 * len(table())))
    rows[VRTG] = np.column_stack([sampled("normal_acceleration", n / 8) for n in range(8)]).ravel()
    [recording] = read(rows)
    assert_at_8_hz(recording)
    assert recording.get("airspeed").rate_hz == 1


def test_numbered_engines_and_second_sensors_stay_apart():
    engines = {f"N1_{n + 1} (%)": sampled("n1_1", n / 4) for n in range(4)}
    radios = {f"RALT_{n} (ft)": sampled("radio_height") + n for n in (1, 2)}
    [recording] = read(table().assign(**engines, **radios))
    found = [(p.name, p.rate_hz) for p in recording.parameters[-6:]]
    assert found == [*((f"n1_{n}", 1) for n in range(1, 5)), ("radio_height", 1), (None, 1)]


def test_a_mapping_that_tells_numbered_columns_apart_is_obeyed():
    rows = side_by_side(table(), VRTG, "normal_acceleration", names := EIGHT["numbered"])
    columns = {names[1]: {"name": "normal_acceleration", "unit": "g"}}
    mapping = Mapping.model_validate({"time": {"column": "time"}, "columns": columns})
    load = read_recording(as_csv(rows), Options(mapping=mapping)).get("normal_acceleration")
    assert (load.source, load.rate_hz) == (names[1], 1)


@pytest.mark.parametrize(("mark", "decimal"), [(".", ","), (",", "."), (".", "."), ("'", ".")])
def test_thousands_marks(mark, decimal):
    feet = (table()[ALT] - 200).round()
    rows = table().assign(**{ALT: feet.map(lambda value: f"{value:,.0f}".replace(",", mark))})
    [recording] = read(rows, sep=";", decimal=decimal)
    assert recording.get("altitude_baro").values.tolist() == feet.tolist()


def test_a_plus_before_a_minus():
    [recording] = read(table().assign(**{VS: table()[VS].map("+{}".format)}))
    assert recording.get("vertical_speed").values.tolist() == table()[VS].tolist()


@pytest.mark.parametrize("code", [-9999, -999, -999.25, 99999])
def test_a_code_for_a_missing_value_is_masked_in_any_column(code):
    rows = table().assign(unknown=lambda t: t[IAS] * 3, never=code)
    rows.loc[300:304, [ALT, IAS, VS, "unknown"]] = code
    by_source = {p.source: p for p in read(rows)[0].parameters}
    for source in (ALT, IAS, VS, "unknown"):
        assert np.flatnonzero(~by_source[source].valid).tolist() == [*range(300, 305)]
    assert not by_source["never"].valid.any()


def test_a_true_value_that_looks_like_a_code_stays():
    rows = pd.DataFrame({"time": range(9), VS: np.arange(-1003, -994), ALT: np.arange(9995, 10004)})
    assert all(p.valid.all() for p in read(rows)[0].parameters)


@pytest.mark.parametrize(
    ("pattern", "within"),
    [
        ("{sign}{d}:{m:02}:{s:05.2f}", 1e-5),
        ("{d}°{m}'{s:.2f}\"{letter}", 1e-5),
        ("{letter} {d} {minutes:.4f}", 1e-5),
        ("{d}{minutes:07.4f}{letter}", 1e-5),
        ("{letter}{d}.{minutes:05.2f}", 1e-4),
    ],
)
@pytest.mark.parametrize("one_cell", [False, True])
def test_positions_in_degrees_and_minutes(pattern, within, one_cell):
    rows = table()
    rows[LAT], rows[LON] = (
        sexagesimal(rows[LAT], pattern, "NS"),
        sexagesimal(rows[LON], pattern, "EW"),
    )
    if one_cell:
        rows["Position"] = rows.pop(LAT) + ", " + rows.pop(LON)
    [recording] = read(rows)
    for name in ("latitude", "longitude"):
        assert recording.get(name).values == pytest.approx(sampled(name), abs=within)


def test_both_halves_of_a_position_can_be_mapped():
    rows = table()
    rows["lon/lat"] = rows.pop(LON).astype(str) + " " + rows.pop(LAT).astype(str)
    unknown = open_file(as_csv(rows))
    assert unknown.guess().columns.keys() <= {name for name, _, _ in unknown.columns()}
    assert lands_as_flown(rows)


@pytest.mark.parametrize("source", ["N1", "N1 (%)"])
def test_fractions_for_per_cent(source):
    [recording] = read(table().assign(**{source: sampled("n1_1") / 100}))
    assert recording.get("n1_1").values == pytest.approx(sampled("n1_1"))


NAMES = {
    "ALT_STDC (ft)": "altitude_pressure",
    "ALTI_STD_FT": "altitude_pressure",
    "IASC (kt)": "airspeed",
    "GRND_SPD_KT": "ground_speed",
    "VERT_SPD_FTMN": "vertical_speed",
    "RALTC (ft)": "radio_height",
    "LATPC (deg)": "latitude",
    "Lat. Accel (G)": "lateral_acceleration",
    "N12 (%)": "n1_2",
    "Eng2 N1-RA (%RPM)": "n1_2",
    "R ITT (degC)": "egt_2",
    "N2L (%)": "n2_1",
    "Right Oil Press (psi)": "oil_pressure_2",
    "Eng (2) Gas Temp (C)": "egt_2",
    "Right CHT 3 (F)": "cht_2_3",
    "APU N1 (%RPM)": None,
    "Hyd Oil Press - A (psi)": None,
    "Eng1 N1 Cmd (%RPM)": None,
}


@pytest.mark.parametrize(("source", "name"), NAMES.items())
def test_the_usual_mnemonics(source, name):
    first = 1 if "acceleration" in (name or "") else 20
    guessed = open_file(f"time,{source}\n0,{first}\n1,{first}.1\n".encode()).guess().columns
    assert [meaning.name for meaning in guessed.values()] == [name] * bool(name)


def test_of_several_columns_the_plainest_name_is_taken():
    guessed = open_file(b"time,Eng1 N1 Tach (%),Eng1 N1 (%)\n0,20,20\n1,21,21\n").guess().columns
    assert list(guessed) == ["Eng1 N1 (%)"]


@pytest.mark.parametrize(
    ("length", "speed", "climb", "angle"),
    [(1, 1, 1, 1), (0.3048, 1852 / 3600, 0.3048 / 60, np.pi / 180), (0.3048, 1.852, -1, 1)],
)
def test_units_that_are_not_stated_follow_from_physics_and_are_told(length, speed, climb, angle):
    rows = table()
    bare = {"time": rows.time, "lat": rows[LAT], "lon": rows[LON], "alt": rows[ALT] * length}
    bare |= {"ias": rows[IAS] * speed, "speed": rows[GS] * speed, "vs": rows[VS] * climb}
    bare |= {"roll": rows["Roll (deg)"] * angle, "pitch": rows["Pitch (deg)"] * angle}
    bare |= {"nz": rows[VRTG] * 9.80665, "wow": 1 - sampled("on_ground")}
    [recording], [stated] = read(pd.DataFrame(bare)), read(rows)
    # This flight hardly turns, so nothing tells its airspeed from a wind.
    assert [each.column for each in recording.questions] == ["ias"]
    for p in (p for p in stated.parameters if p.name != "airspeed"):
        assert recording.get(p.name).values == pytest.approx(p.values, abs=1e-3), p.name
    assert recording.get("on_ground").values[0] == 1
    assert "alt in " + ("ft" if length == 1 else "m") in recording.notes[-1]


@pytest.mark.parametrize("length", [1, 0.3048])
def test_the_slope_of_a_descent_tells_feet_from_metres(length):
    rows = table()[lambda t: t[IAS] > 100][-300:]
    bare = pd.DataFrame(
        {"time": rows.time, "lat": rows[LAT], "lon": rows[LON], "alt": rows[ALT] * length}
    )
    assert read(bare)[0].get("altitude_baro").values == pytest.approx(rows[ALT])


def test_a_unit_that_nothing_bears_out_is_not_guessed():
    rows = table()
    assert read(pd.DataFrame({"time": rows.time, "alt": rows[ALT], "speed": rows[GS]}))[0].unmapped


def test_corrupt_frames_are_masked_in_every_parameter_and_listed():
    rows = table().assign(other=1.0)
    for start, length in ((0, 1), (300, 1), (400, 4)):
        rows.loc[start : start + length - 1, [ALT, IAS, GS, VRTG]] = -1, 511.75, 850, 5.9
    [recording] = read(rows)
    assert recording.corrupt_frames == [(0, 1), (299, 301), (399, 404)]
    for p in recording.parameters:
        assert np.flatnonzero(~p.valid).tolist() == [0, 300, 400, 401, 402, 403]
    assert lands_as_flown(rows)


def test_a_violent_moment_is_no_corrupt_frame():
    rows = table().assign(**{"N1 (%)": sampled("n1_1"), "LATG (g)": 0.0, "Heading (deg)": 10.0})
    rows.loc[300, [VRTG, "LATG (g)", "Roll (deg)", "Pitch (deg)", "Heading (deg)"]] = (
        5,
        1,
        170,
        80,
        190,
    )
    [recording] = read(rows)
    assert recording.corrupt_frames == []
    assert recording.get("normal_acceleration").values[300] == 5


def test_a_sparse_parquet_file_keeps_only_its_samples():
    rows = table()[:60].assign(time=np.arange(60) * 1000).rename(columns={"time": "time_ms"})
    sparse = rows.set_index("time_ms").reindex(range(60_000)).assign(empty=np.nan).reset_index()
    assert max(len(p.values) for p in read(sparse.to_parquet())[0].parameters) == 60
