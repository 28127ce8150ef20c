"""Other people's public files, each against its known answer."""

from datetime import datetime

import numpy as np
import pytest

from flightsift.cli.report import document
from flightsift.formats import read_recordings
from flightsift.formats.sources import sources
from flightsift.pipeline.intake import Intake
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import run
from flightsift.segmentation import find_flights


@pytest.fixture
def read(field):
    """Each recording of a file that holds a flight, with its flights."""

    def read(name):
        [path] = field.rglob(name)
        pairs = ((each, find_flights(each)) for each in read_recordings(path.read_bytes()))
        return [(recording, flights) for recording, flights in pairs if flights]

    return read


def analysed(paths, *detectors):
    intake = Intake([DETECTORS[name] for name in detectors])
    for source in sources(paths):
        intake.add(source)
    return document(intake, run(intake))


CIRCUIT, AT_KCKN = "2017-05-09T20:40:19", ("landing", "KCKN", "31", 246)
AT_KAUW, AT_LFAQ = ("landing", "KAUW", "12", None), ("landing", "LFAQ", "09", None)
TABLES = ["clean", "zone-in-name", "date-serial", "thousands", "sentinel"]
QARS = ["control-8hz", "repeated-columns", "numbered-columns", "blank-names", "sub-rows"]
LFQA_TO_LFAQ = ["entegra-clock-back.log", "foreflight-two-sections.csv", "sf50-turbine.csv"]
# Each file's starts, and the one approach that each of its recordings has.
ANSWERS = {
    **{f"table-{name}.csv": ([CIRCUIT], AT_KCKN) for name in TABLES},
    "dms-position.csv": ([CIRCUIT], AT_KCKN),
    "g1000-newest-first.csv": ([CIRCUIT], AT_KCKN),
    # Its rows are one second apart, where those of the log that it was made from are a little more.
    "sparse-1khz.parquet": ([None], ("landing", "KCKN", "31", 242)),
    "gap-after-lift-off.csv": ([CIRCUIT, "2017-05-11T20:40:19"], AT_KCKN),
    "dynon-sessions.csv": ([CIRCUIT, "2017-05-09T23:40:19", "2017-05-18T20:40:19"], AT_KCKN),
    "avidyne-ifd-cycles.csv": ([CIRCUIT, "2017-05-11T20:40:19", "2017-05-29T20:40:19"], AT_KCKN),
    **{f"qar-{name}.csv": ([None], ("landing", "KMSP", "30R", 357)) for name in QARS},
    **{name: (["2022-04-17T12:57:01"], AT_LFAQ) for name in LFQA_TO_LFAQ},
    "g5-signs.csv": (["2020-06-18T22:59:16"], AT_KAUW),
    "g5-next-day-power-on.csv": (["2020-06-14T00:49:05"], AT_KAUW),
    "g5-three-days.csv": ([f"2020-{day}T23:00:06" for day in ("06-18", "06-20", "07-05")], AT_KAUW),
    "g5-pressure-altitude.csv": (["2020-06-13T23:29:05"], ("go_around", "KDYT", "32", None)),
    "g3x-two-displays-a.csv": (["2026-03-27T22:36:21"], ("landing", "KOAK", "28R", None)),
    "foreflight-no-units.csv": ([None], ("landing", "KGXY", "35", None)),
    "easyvfr-epochtime.csv": (["2025-01-07T18:45:46"], ("landing", "LESO", "22", None)),
    "a320-export.csv": (["2023-03-29T18:08:36"], ("landing", None, None, 556)),
    "adsb-altitude-spikes.csv": (["2019-11-11T17:55:51"], ("landing", "LSZH", "14", None)),
    "fr24.csv": (["2024-01-02T07:22:55"], ("landing", "RJTT", "34R", None)),
    "track.kml": (["2021-08-17T12:43:24"], ("landing", "EDDF", "25C", None)),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_start_and_the_approach(read, name):
    starts, (*place, touchdown_s) = ANSWERS[name]
    found = read(name)
    assert [each.start for each, _ in found] == [
        s and datetime.fromisoformat(f"{s}Z") for s in starts
    ]
    for _, [flight] in found:
        [approach] = flight.approaches
        assert [approach.kind, approach.airport, approach.runway and approach.runway.name] == place
        assert approach.touchdown_s == pytest.approx(touchdown_s or approach.touchdown_s, abs=2)


@pytest.mark.parametrize(
    ("name", "departure"), [*((n, "LFQA") for n in LFQA_TO_LFAQ), ("track.kml", "LSZH")]
)
def test_the_departure(read, name, departure):
    assert read(name)[0][1][0].departure == departure


@pytest.mark.parametrize("name", ["table-thousands.csv", "table-sentinel.csv", "dms-position.csv"])
def test_the_values_are_the_controls(read, name):
    [(recording, _)], [(control, _)] = read(name), read("table-clean.csv")
    for p, true in zip(recording.parameters, control.parameters, strict=True):
        within = 0.51 if p.unit == "ft" else 1e-4
        assert p.values[p.valid] == pytest.approx(true.values[p.valid], abs=within)
        assert p.valid.mean() > 0.97


@pytest.mark.parametrize("name", QARS)
def test_the_planted_hard_landing_is_found(field, name):
    [finding] = analysed([field / "small" / f"qar-{name}.csv"], "events")["findings"]
    assert "touched down at 2.45 g" in finding["summary"]


def test_every_fourth_row_is_said_so(read):
    [(recording, _)] = read("ngafid-every-4th-row.csv")
    assert "rows are about 4 s apart" in recording.notes[0]
    assert recording.duration_s == pytest.approx(4 * 299, rel=0.02)


def test_a_jets_fractions_are_per_cent(read):
    [(recording, _)] = read("sf50-turbine.csv")
    firsts = [recording.get(name).values[0] for name in ("n1_1", "n2_1", "egt_1")]
    assert firsts == pytest.approx([34, 66, 561.7])


def test_the_g5s_signs_and_its_pressure_altitude(read):
    assert read("g5-signs.csv")[0][0].get("vertical_speed").values[0] == -852
    [(recording, [flight])] = read("g5-pressure-altitude.csv")
    assert recording.get("altitude_pressure").source == "AltMSL"
    lowest_ft = np.nanmin(recording.get("altitude_baro").values)
    assert lowest_ft - flight.approaches[0].field_altitude_ft == pytest.approx(105, abs=15)


def test_two_displays_are_one_flight(field):
    files = analysed(sorted(field.glob("small/g3x-two-*")), "lof")["files"]
    assert sorted(each["status"] for each in files) == ["duplicate", "imported"]


def test_the_engine_monitor(read):
    [(recording, [flight])] = read("jpi-edm.csv")
    assert [bool(recording.get(f"cht_1_{c}")) for c in range(1, 8)] == [True] * 6 + [False]
    assert np.nanmax(recording.get("rpm_1").values) == 2723
    assert 37 + 39.79 / 60 in recording.get("latitude").values
    assert (recording.start, recording.questions[0].topic) == (None, "date_order")
    assert (flight.departure, flight.arrival) == ("KHWD", "KRHV")


@pytest.mark.parametrize(
    ("name", "airborne"),
    [
        ("specimen.hdf5", [(356, 2254)]),
        ("rejected-take-off.hdf5", [(1918, 11669), (19422, 21338)]),
        ("faulty-radio-height.hdf5", [(None, 9455)]),
    ],
)
def test_the_hdf5_files_give_their_flights(read, name, airborne):
    """Some of these times are those of the first and the last airspeed, which is on the runway."""
    [(_, flights)] = read(name)
    for flight, (up_s, down_s) in zip(flights, airborne, strict=True):
        assert flight.airborne[0] == pytest.approx(up_s or flight.airborne[0], abs=30)
        assert [each.touchdown_s for each in flight.approaches] == [pytest.approx(down_s, abs=10)]


def test_the_specimens_gear_is_down_on_the_ground_whatever_its_words_say(read):
    [(recording, [flight])] = read("specimen.hdf5")
    assert recording.get("gear_down").at(np.array([200.0, 1000.0])).tolist() == [1, 0]
    assert (flight.departure, flight.arrival) == ("ENCN", "ENGM")


def test_the_737_in_cruise_has_corrupt_frames_and_no_landing(read):
    [(recording, [flight])] = read("ntsb-DCA22WA102.csv")
    assert (flight.approaches, recording.get("n1_1").source) == ([], "Eng1 N1")
    assert np.median(np.diff([start for start, _ in recording.corrupt_frames])) == pytest.approx(8)
    assert np.nanmax(recording.get("normal_acceleration").values) < 1.5
    assert np.nanmin(recording.get("altitude_pressure").values) > 25_000
    assert np.nanmin(recording.get("pitch").values) == pytest.approx(-36, abs=0.5)


def test_the_g650s_two_runs_are_two_flights(real):
    climb, hop = find_flights(real("486142.csv"))
    assert (climb.approaches, hop.airborne) == ([], pytest.approx((500.3, 510.2), abs=1))


@pytest.mark.parametrize(
    ("name", "landings"), [("c172-stall-practice.csv", 2), ("pa44-export.csv", 2)]
)
def test_exports_whose_names_come_twice(read, name, landings):
    [(_, [flight])] = read(name)
    assert sum(each.kind == "landing" for each in flight.approaches) == landings


def test_every_adsb_arrival_lands_on_its_runway_and_orly_is_a_cohort(field):
    orly, roissy = (analysed([field / "adsb" / name], "lof") for name in ("LFPO", "LFPG"))
    found = [
        (a["kind"], a["airport"], a["runway"]) for d in (orly, roissy) for a in d["approaches"]
    ]
    runways = [*["25"] * 7, *["06"] * 20, "27L", "08R", "09R", "09R", "08R", "09R", "09R", "08R"]
    assert found == [("landing", "LFPO" if n < 27 else "LFPG", r) for n, r in enumerate(runways)]
    assert all(each["cohort"].endswith("fleet at LFPO") for each in orly["approaches"])
    assert len(orly["findings"]) <= 2
