"""Public files that are easily misread, each against its known answer."""

import json
import zipfile
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.formats import (
    Answers,
    Options,
    UnreadableFileError,
    read_recording,
    read_recordings,
)
from flightsift.formats.records.metar import read_metars
from flightsift.formats.records.roster import read_roster
from flightsift.formats.records.work_log import read_work_log
from flightsift.pipeline import cohorts
from flightsift.segmentation import find_flights
from harness.support import report_on
from harness.unstated_units import outcomes

CIRCUIT = datetime(2017, 5, 9, 20, 40, 19, tzinfo=UTC)
CHICAGO = ZoneInfo("America/Chicago")


@pytest.fixture
def read(cases):
    def read(name, **answers):
        content = (cases / "reading" / name).read_bytes()
        return read_recordings(content, Options(answers=Answers(**answers)))

    return read


def lift_off_s(recording, flight):
    return cohorts.takeoff_windows(recording, flight)[0].at_s


@pytest.mark.parametrize("name", ["ias-mph.csv", "local-then-utc.csv", "units-in-cells.csv"])
def test_the_circuit_is_read_however_it_is_written(read, name):
    [recording] = read(name)
    [[landing]] = [flight.approaches for flight in find_flights(recording)]
    assert (recording.start, recording.questions) == (CIRCUIT, [])
    assert np.nanmax(recording.get("airspeed").values) == pytest.approx(91, abs=0.5)
    assert (landing.airport, landing.runway.name) == ("KCKN", "31")
    assert landing.touchdown_s == pytest.approx(246, abs=1)


def test_an_entegra_log_with_no_fix_is_read_alike_by_each_command(cases):
    path = str(cases / "reading" / "avidyne-turbo-null-position.log")
    inspected, analysed = (
        json.loads(CliRunner().invoke(app, [command, "--json", path]).stdout)
        for command in ("inspect", "analyze")
    )
    assert inspected["start"].startswith("2012-03-13")
    assert [each["start"][:10] for each in analysed["flights"]] == ["2012-03-13"]


@pytest.mark.parametrize("name", ["turboprop-no-units.csv", "turboprop-export.csv"])
def test_the_turboprop_has_loads_and_torques_and_no_position(cases, read, name):
    [recording] = read(name)
    [flight] = find_flights(recording)
    at_s = lift_off_s(recording, flight)
    assert recording.get("latitude", "longitude") is None and flight.arrival is None
    for each in "lateral_acceleration", "longitudinal_acceleration", "torque_percent_2":
        assert recording.get(each), each
    assert at_s == pytest.approx(190, abs=3)
    assert recording.get("airspeed").at(np.array([at_s])) == pytest.approx(140, abs=5)
    assert not any("clock" in note for note in recording.notes)
    [found] = report_on({name: (cases / "reading" / name).read_bytes()}, "events")["flights"]
    assert (found["priority"], found["headline"]) == ("routine", "No finding.")


def test_a_z_before_the_fraction_is_read_to_the_last_sample(read):
    [recording] = read("granular-z-before-fraction.csv")
    assert recording.start == datetime(2018, 10, 28, 23, 20, 55, 556000, tzinfo=UTC)
    assert recording.duration_s == pytest.approx(660, abs=1)
    last = [recording.get(name).values[-1] for name in ("altitude_baro", "vertical_speed")]
    assert last == [425, -30976]


def test_a_d180_download_has_its_names_in_the_row_of_labels(read):
    recording = read("dynon-d180-datalog.csv")[0]
    assert [len(flight.approaches) for flight in find_flights(recording)] == [1]
    assert np.nanmax(recording.get("rpm_1").values) == 2416
    assert recording.get("fuel_pressure_1") and recording.get("cht_1_4")


def test_a_serial_counter_need_not_start_with_the_second(read):
    [recording] = read("dynon-d100-serial.txt")
    assert np.abs(np.diff(recording.get("roll").values)).max() < 0.31


def test_an_igc_date_may_follow_a_space(read):
    assert read("igc-date-with-space.igc")[0].start.date() == date(2018, 4, 3)


def test_one_stray_stamp_does_not_split_an_igc_flight(read):
    [recording] = read("igc-one-time-ahead.igc")
    assert (recording.start.date(), len(find_flights(recording))) == (date(2011, 9, 2), 1)


@pytest.mark.parametrize("name", ["terrain_warning", "stall_warning", "master_warning", "tcas_ra"])
def test_an_hdf5_files_warnings_are_mapped(read, name):
    warning = read("hdf5-with-warnings.hdf5")[0].get(name)
    assert warning.times[warning.values > 0][[0, -1]] == pytest.approx([2100, 2110], abs=1)


def test_a_year_of_two_digits_is_asked_about(read):
    [recording] = read("table-yy-mm-dd.csv")
    assert recording.start is None
    assert recording.questions[0].choices == {"dmy": "24 June 2021", "ymd": "21 June 2024"}
    assert read("table-yy-mm-dd.csv", date_order="ymd")[0].start.date() == date(2024, 6, 21)


@pytest.mark.parametrize("name", ["two-tails.csv", "two-tails-interleaved.csv"])
def test_a_tail_column_gives_two_aircraft(cases, name):
    found = report_on({name: (cases / "reading" / name).read_bytes()}, "lof")
    assert [each["tail"] for each in found["approaches"]] == ["N1", "N2"]


def test_another_type_under_a_known_id_is_asked_about(cases, data, embedded):
    embedded.upload({"cessna.csv": next(data.glob("c172*/2E90B4BED/*.csv")).read_bytes()})
    cessnas = len(embedded.items("/flights"))
    sent = embedded.upload({"twin.csv": (cases / "reading/same-id-other-type.csv").read_bytes()})
    assert sent["twin.csv"]["status"] == "needs_answer"
    assert "Piper PA-44" in sent["twin.csv"]["questions"][0]["text"]
    assert len(embedded.items("/flights")) == cessnas > 0


def test_a_loss_of_oil_pressure_is_found_though_a_poorer_copy_came_first(cases, field):
    paths = field / "small" / "table-clean.csv", cases / "reading" / "garmin-oil-loss.csv"
    [flight] = report_on({path.name: path.read_bytes() for path in paths}, "events")["flights"]
    assert flight["file"] == "garmin-oil-loss.csv" and "oil pressure" in flight["headline"].lower()


def test_the_737_keeps_its_last_frame(field):
    content = (field / "incidents" / "ntsb-DCA22WA102.csv").read_bytes()
    recording = read_recording(content)
    speed, [flight] = recording.get("airspeed"), find_flights(recording)
    assert (recording.tail, recording.aircraft_type) == ("B-1791", "Boeing 737-800")
    assert flight.end_s >= speed.times[speed.valid][-1] > 777
    assert "25,300 ft and 340 kt" in json.dumps(report_on({"737.csv": content}, "events"))


def duties(cases, name, zone=None):
    found = read_roster((cases / "records" / f"roster-{name}.csv").read_bytes(), zone)
    assert found.problems == []
    return [(*each.crew, f"{each.starts_at:%H:%M}-{each.ends_at:%H:%M}") for _, each in found.items]


ROSTERS = {
    **{name: [("ALICE", "14:00-15:00")] for name in ("control", "reservation-status", "standby")},
    "cancelled-col": [("A", "09:00-10:00")],
    "title-local": [("ALICE", "14:00-15:00"), ("BOB", "20:00-21:00")],
    "time-range": [("ALICE", "14:00-15:00"), ("BOB", "12:30-13:45")],
    "lastfirst": [("SMITH, JOHN", "09:00-10:00"), ("SMITH, ANNA", "09:00-10:00")],
}


@pytest.mark.parametrize("name", ROSTERS)
def test_a_roster_gives_only_those_who_flew_and_when(cases, name):
    assert duties(cases, name, CHICAGO if name.startswith("ti") else None) == ROSTERS[name]


@pytest.mark.parametrize("name", ["title-local", "time-range"])
def test_a_rosters_local_times_need_a_zone(cases, name):
    with pytest.raises(UnreadableFileError, match="no time zone"):
        duties(cases, name)


def test_a_work_logs_year_of_two_digits_is_asked_about(cases):
    content = (cases / "records" / "worklog-yy.csv").read_bytes()
    with pytest.raises(UnreadableFileError, match="24 June 2021 or 21 June 2024"):
        read_work_log(content)
    assert str(read_work_log(content, "ymd").items[0][1].day) == "2024-06-21"


def test_reports_may_have_no_break_spaces(cases):
    found = read_metars((cases / "records" / "metar-nbsp.txt").read_bytes())
    assert [(each.station, each.wind_kt) for _, each in found.items] == [("KGFK", 12), ("LFPO", 12)]


@pytest.mark.parametrize(
    ("name", "up_s", "down_s", "peak_g"),
    [
        ("201404100843.xls", 919, 6241, 1.18),
        ("201404101159.xls", 535, 6959, 1.20),
        pytest.param("201404100843-chinese.xlsx", 919, 6241, 1.18, marks=pytest.mark.slow),
    ],
)
def test_an_airlines_export_is_read_with_no_mapping(airline, name, up_s, down_s, peak_g):
    with zipfile.ZipFile(airline / "qar" / "flights.zip") as archive:
        inside = [archive.read(each) for each in archive.namelist() if each.endswith(name)]
    recording = read_recording(inside[0] if inside else (airline / "qar" / name).read_bytes())
    [flight], load = find_flights(recording), recording.get("normal_acceleration")
    assert lift_off_s(recording, flight) == pytest.approx(up_s, abs=5)
    assert [each.touchdown_s for each in flight.approaches] == pytest.approx([down_s], abs=5)
    assert (load.rate_hz, recording.questions) == (10, [])
    assert load.between(down_s - 10, down_s + 10).values.max() == pytest.approx(peak_g, abs=0.01)
    assert recording.get("radio_height").at(np.array([3000.0])) == 5500


@pytest.mark.slow
def test_no_garmin_log_without_units_has_its_airspeed_misread(data):
    found = outcomes([data / "c172-g1000", data / "garmin-other", data.parent / "field/ordinary"])
    assert found.keys() == {"right", "asked"} and found["right"] > 50
