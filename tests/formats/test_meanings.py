"""What a table's columns and clock are taken to mean, and when it is asked. All is simulated."""

import functools
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from flightsift.formats import Answers, Options, UnreadableFileError, read_recording
from flightsift.recording import north
from flightsift.segmentation import find_flights
from flightsift.segmentation.path import flight_path
from harness.samples import START, circuits, garmin_text
from harness.support import report_on
from tests.containers import workbook
from tests.tables import (
    ALT,
    GS,
    IAS,
    LAT,
    LON,
    VRTG,
    VS,
    as_csv,
    landing,
    lands_as_flown,
    read,
    sampled,
    table,
)

PER_KNOT = {"kt": 1, "mph": 1.150779, "km/h": 1.852}


@functools.cache
def orbits():
    """Ten minutes of wide circles at 90 kt, in a wind of 20 kt."""
    t = np.arange(600)
    heading, true_ms = np.radians(2.0 * t), 90 * 1.015 * 0.5144
    east, up = np.cumsum(true_ms * np.sin(heading) + 10.3), np.cumsum(true_ms * np.cos(heading))
    places = {"lat": 48 + up / 111_200, "lon": -97 + east / 74_500}
    return pd.DataFrame({"time": t, **places, ALT: 1000 + np.sin(t), "ias": 90 + np.sin(t / 3)})


def answered(rows, **answers):
    return read_recording(as_csv(rows), Options(answers=Answers(**answers)))


@pytest.mark.parametrize("unit", PER_KNOT)
def test_turns_show_an_airspeeds_unit_whatever_the_wind(unit):
    [recording] = read(orbits().assign(ias=orbits().ias * PER_KNOT[unit]))
    assert np.median(recording.get("airspeed").values) == pytest.approx(90, abs=0.5)


@pytest.mark.parametrize("unit", PER_KNOT)
def test_on_a_straight_leg_the_unit_is_asked_and_nothing_rests_on_it_meanwhile(unit):
    rows = table().assign(ias=table()[IAS] * PER_KNOT[unit]).drop(columns=IAS)
    [asked] = read(rows)
    assert asked.get("airspeed") is None and [each.column for each in asked.questions] == ["ias"]
    told = answered(rows, units={"ias": unit})
    assert told.get("airspeed").values == pytest.approx(table()[IAS]) and not told.questions


def test_a_heading_that_says_knots_over_km_h_is_questioned():
    [recording] = read(orbits().assign(**{IAS: orbits().ias * 1.852}).drop(columns="ias"))
    assert recording.get("airspeed") is None
    assert "would be 1.8" in recording.questions[0].text


@pytest.mark.parametrize(
    ("columns", "missing"),
    [
        ({"time": "time", ALT: ALT, IAS: "ias"}, "the unit of ias is not known"),
        ({"time": "time", ALT: "a", IAS: "b"}, "none of its columns is known as altitude"),
        ({"time": "time", ALT: ALT, GS: GS, IAS: "Hraði (kt)"}, "it is not known what “Hraði"),
    ],
)
def test_a_flight_that_is_not_understood_is_not_called_routine(columns, missing):
    rows = table()[[*columns]].rename(columns=columns)
    [flight] = report_on({"a.csv": as_csv(rows)}, "events")["flights"]
    assert not flight["checked"] and flight["headline"].startswith(f"Not checked: {missing}")


def clocked(**ahead_h):
    stamps = table().time.dt.tz_localize(None)
    clocks = pd.DataFrame({name: stamps + timedelta(hours=h) for name, h in ahead_h.items()})
    return pd.concat([clocks, table().drop(columns="time")], axis=1)


@pytest.mark.parametrize(
    "clocks", [{"Local Time": -5, "UTC Time": 0}, {"Time": -5, "UTC": 0}, {"Local Time": -5}]
)
def test_utc_beats_local_time_which_is_the_airports(clocks):
    [recording] = read(clocked(**clocks))
    assert (recording.start, recording.questions) == (START, [])


@pytest.mark.parametrize(
    ("clock", "ahead_h", "beside"),
    [
        ("Local Time", -5, {"UTC Offset (min)": -300}),
        ("Local Time", 2, {"UTC Offset (min)": 120}),
        ("Local Time", 5.5, {"UTC Offset": 5.5}),
        ("Time (UTC+5.5)", 5.5, {}),
        ("Time (UTC)", -12, {"AM/PM": "PM"}),
    ],
)
def test_offsets_and_halves_of_the_day_are_read_as_they_are_written(clock, ahead_h, beside):
    assert read(clocked(**{clock: ahead_h}).assign(**beside))[0].start == START


def test_a_clock_may_count_hours():
    rows = table().assign(time=np.arange(len(table())) / 3600).rename(columns={"time": "Time (h)"})
    assert lands_as_flown(rows)


@pytest.mark.parametrize(
    "clock",
    [
        {"GPS Time (s)": 1.4e9 + np.arange(len(table()))},
        {"Local Date": "2024-06-20", "Time (Z)": table().time.dt.strftime("%H:%M:%S")},
    ],
)
def test_a_date_that_may_be_years_or_a_day_off_is_not_given(clock):
    [recording] = read(table().drop(columns="time").assign(**clock))
    assert recording.start is None and "the date is unknown" in recording.notes[0]


@pytest.mark.parametrize("west", [{"Longitude (deg W)": 1}, {"Longitude": 1, "E/W": "W"}])
def test_a_hemisphere_in_the_heading_or_in_a_column_counts(west):
    columns = {name: -table()[LON] if value == 1 else value for name, value in west.items()}
    assert lands_as_flown(table().drop(columns=LON).assign(**columns))


@pytest.mark.parametrize(
    "change", [lambda t: t.rename(columns={IAS: "IAS (mph)"}), lambda t: t[[*t][::-1]]]
)
def test_a_second_table_with_other_columns_is_not_read_as_more_of_the_first(change):
    with pytest.raises(UnreadableFileError, match="other columns or units"):
        read(as_csv(table()) + as_csv(change(table(START + timedelta(1)))))


def test_a_clock_that_states_no_zone_is_asked_about():
    rows = clocked(Time=-5)
    assert "local time at the airport (America/Chicago)" in read(rows)[0].questions[0].text
    for zone in "local", "UTC-5", "America/Winnipeg":
        assert (told := answered(rows, zone=zone)).start == START and not told.questions


def test_two_dates_are_not_taken_as_neighbours_because_they_could_be():
    days = (table().time.dt.strftime(f"03/0{n}/2024 %H:%M:%SZ") for n in (4, 5))
    found = read(
        pd.concat(table().assign(time=day, n=len(day[0]) + int(day[0][4])) for day in days)
    )
    assert [each.start for each in found] == [None, None] and found[0].questions


def test_a_year_of_two_digits_is_not_guessed():
    rows = table().assign(time=table().time.dt.strftime("%y-%m-%d %H:%M:%SZ"))
    assert read(rows)[0].start is None and answered(rows, date_order="ymd").start == START


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: f"{t:%Y-%m-%d} {t.hour:2}:{t.minute:2}:{t.second:2}Z",
        lambda t: f"{t:%Y-%m-%d %H:%M:%S}Z.000",
    ],
)
def test_stamps_may_be_padded_or_have_z_before_the_fraction(spell):
    [recording] = read(table().assign(time=table().time.map(spell)))
    assert (recording.start, recording.notes) == (START, read(table())[0].notes)


def test_cells_may_carry_their_units():
    cells = {"IAS": (table()[IAS] * 1.852).map("{:.2f} km/h".format)}
    [recording] = read(table().drop(columns=IAS).assign(**cells))
    assert recording.get("airspeed").values == pytest.approx(table()[IAS], abs=0.01)


def test_a_load_is_no_position_whatever_it_is_called():
    noise = np.random.default_rng(0).normal(0, 0.05, (2, len(table())))
    rows = table().drop(columns=[LAT, LON])
    [named] = read(rows.assign(**{"ACCN LAT (g)": noise[0], "ACCN LONG (g)": noise[1]}))
    [bare] = read(rows.assign(LAT=noise[0], LONG=noise[1]))
    assert named.get("lateral_acceleration") and named.get("longitudinal_acceleration")
    assert named.get("latitude") is bare.get("latitude") is None


def test_a_meaning_is_corrected_where_the_data_contradict_it():
    [recording] = read(table().assign(**{VS: -table()[VS], VRTG: table()[VRTG] - 1}))
    assert recording.get("vertical_speed").values == pytest.approx(table()[VS])
    assert recording.get("normal_acceleration").values == pytest.approx(table()[VRTG])


@pytest.mark.parametrize("sort_by", ["Tail", "time"])
def test_a_tail_column_splits_a_table(sort_by):
    rows = pd.concat(
        [table().assign(Tail="N1"), table().assign(Tail="N2", **{VS: table()[VS] + 1})]
    )
    found = read(rows.sort_values(sort_by, kind="stable"))
    assert [(each.tail, each.start) for each in found] == [("N1", START), ("N2", START)]


def airline(names, *more_headings):
    clock = table().time.dt
    values = [clock.hour, clock.minute, clock.second, *(table()[n] for n in (ALT, IAS, GS, VS))]
    values.append(np.where(sampled("on_ground") > 0, "TRUE", "FALSE"))
    body = pd.DataFrame(dict(enumerate(values))).to_csv(index=False, header=False, sep="\t")
    return "".join(["\t".join(row) + "\n" for row in (names, *more_headings)] + [body])


UNITS = ["", "", "", "FEET", "KNOTS", "KNOTS", "FT/MIN", ""]
WORDY = ["HOUR", "MINUTE", "SECOND", "ALTITUDE (1013)", "COMPUTED AIR SPD", "GROUNDSPEED"]
WORDY += ["Inertial Vertical Speed", "WOW"]
CHINESE = ["时", "分", "秒", "海拔高度", "计算空速", "地速", "升降速度", "空地电门"]


@pytest.mark.parametrize(
    "content",
    [
        airline(WORDY, UNITS, [f"_P{n}" for n in range(8)]).encode(),
        airline(CHINESE, UNITS).encode("gbk"),
    ],
    ids=["wordy", "chinese"],
)
def test_an_airlines_table_has_several_headings_and_its_clock_in_three_columns(content):
    assert lands_as_flown(content, placed=False)
    assert read(content)[0].get("on_ground").values[0] == 1


def test_an_investigators_workbook_names_its_clock_by_its_zone():
    rows = table().drop(columns="time")
    rows.insert(0, "EST", 34200 + np.arange(len(rows)))
    rows.insert(0, "Time Mark", np.arange(len(rows)) // 600 % 2)
    rows["Engine Run Time"] = 812.5
    titles = [["Vehicle ID/Registration:", "N123AB"], ["Aircraft Type:", "Boeing 737-800"]]
    content = workbook(FDR=[*titles, [*rows], *rows.values.tolist()])
    [recording] = read(content)
    assert (recording.tail, recording.aircraft_type) == ("N123AB", "Boeing 737-800")
    assert lands_as_flown(content)


def test_a_plain_altitude_and_speed_are_understood_beside_a_position():
    rows = table()[["time", LAT, LON, ALT, GS]].rename(columns={ALT: "altitude", GS: "speed"})
    assert lands_as_flown(rows, within_s=15) and read(rows)[0].get("ground_speed")


def test_a_turboprops_torque_is_known_by_its_unit():
    torque = 60 + np.sin(np.arange(len(table())))
    [recording] = read(table().assign(**{"TORQUE L (%)": torque, "ENG 2 TRQ (ft-lb)": 20 * torque}))
    assert recording.get("torque_percent_1") and recording.get("torque_2")


def test_a_radio_height_that_wraps_at_a_power_of_two_is_unwrapped():
    height = (table()[ALT] - table()[ALT].iloc[-1]).clip(-5, 5500)
    [recording] = read(table().assign(**{"RADIO ALT (ft)": (height + 2048) % 4096 - 2048}))
    assert recording.get("radio_height").values == pytest.approx(height)


def test_a_dive_keeps_its_last_samples_and_a_last_spike_is_left_out():
    rows = table()[["time", LAT, LON, ALT, GS]][: int(landing().touchdown_s) - 600]
    falling = np.append(np.zeros(len(rows) - 30), 1.25 ** np.arange(30) * 6)
    [dive] = read(rows.assign(**{ALT: rows[ALT] - falling}))
    [spike] = read(rows.assign(**{ALT: rows[ALT] - falling * (falling == falling[-1])}))
    assert spike.get("altitude_baro").valid.all()
    assert flight_path(dive).reading_ft[-1] == pytest.approx(
        rows[ALT].iloc[-1] - falling[-1], abs=50
    )
    assert np.isnan(flight_path(spike).reading_ft[-1])
    assert find_flights(dive)[0].end_s >= dive.get("altitude_baro").times[-1]


@pytest.mark.parametrize(("last", "value"), [("1030", 1030), ("10", 1020)])
def test_a_last_value_with_no_line_end_is_masked_only_if_it_is_short(last, value):
    [recording] = read(f"time,a\n0,1000\n1,1010\n2,1020\n3,{last}".encode())
    assert (p := recording.parameters[0]).values[p.valid][-1] == value


def test_a_garmin_logs_track_is_magnetic_and_its_wind_true():
    columns, _ = circuits(["landing"], airport="KPAE", runway="16L")
    text = garmin_text(columns | {"TRK": columns["HDG"], "WndDr": columns["HDG"]})
    recording, at = read_recording(text.replace("enum", "deg").encode()), np.array([100.0])
    track, wind = (north.from_true_north(recording, at, n) for n in ("track", "wind_direction"))
    assert (track - wind) % 360 == pytest.approx(15, abs=1)
