import json
from datetime import timedelta
from functools import partial

import numpy as np
import pytest
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.nadca import training
from flightsift.detectors.nadca.detector import Nadca
from flightsift.detectors.shared.whole_flight import detector as whole_flight
from flightsift.formats.sources import files_in
from flightsift.pipeline import cohorts
from harness.samples import START, circuits, garmin_log, garmin_text, rig_table, school
from harness.support import analysed, train

COMPARED = (
    "lane",
    "detector",
    "level",
    "start_s",
    "end_s",
    "parameters",
    "summary",
    "sensor_fault",
)


def analyze(folder, files, *options):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    paths = [str(folder / name) for name in files]
    answer = CliRunner().invoke(app, ["analyze", *paths, "--json", *options])
    assert answer.exit_code == 0, answer.output
    return json.loads(answer.stdout), answer.stderr


def assert_as_on_a_server(report, office, files):
    office.upload(files)
    train(office.store)
    names = {flight["id"]: flight["file"] for flight in office.items("/flights")}
    stored = [
        entry | entry["finding"] | {"file": names[entry["finding"]["flight_id"]]}
        for entry in office.items("/queue")
    ]
    # A server keeps manoeuvres as events alone.
    told = [f for f in report["findings"] if (f["detector"], f["lane"]) != ("events", "record")]
    here, there = (
        sorted(([each[key] for key in ("file", *COMPARED)] for each in found), key=lambda f: f[:5])
        for found in (told, stored)
    )
    assert here == there
    queued = [flight for flight in report["flights"] if flight["priority"] != "routine"]
    assert [(f["file"], f["headline"]) for f in sorted(queued, key=lambda f: f["rank"])] == [
        (case["flight"]["file"], case["headline"])
        for case in office.items("/cases", priority="queued")
    ]


def test_all_finds_and_ranks_what_a_server_does(embedded, tmp_path):
    endings = ["touch_and_go"] * 6 + ["landing"]
    files = {f"{seed}.csv": garmin_log(endings, seed=seed) for seed in range(3)}
    columns, [bottom] = circuits(["landing"], seed=10)
    columns["AltMSL"][bottom - 60 : bottom - 30] += 300
    files["fast.csv"] = garmin_log(seed=9, fast_kt=80)
    files["gps.csv"] = garmin_text(columns, start=START + timedelta(10)).encode()

    report, said = analyze(tmp_path / "files", files, "--detector", "all")

    assert {finding["detector"] for finding in report["findings"]} >= {"lof", "events", "nadca"}
    of_the_fault = [
        f for f in report["findings"] if f["file"] == "gps.csv" and f["lane"] != "record"
    ]
    assert [finding["detector"] for finding in of_the_fault] == ["nadca"]
    assert "GPS height was at fault for 30 s" in report["approaches"][-1]["summary"]
    assert report["events"][-1]["corrected"].endswith("was corrected by up to 300 ft.")
    assert report["flights"][3]["start"].startswith("2024-06-")
    assert (report["flights"][3]["priority"], report["flights"][3]["rank"]) == ("review", 1)
    assert "training needs 8 flights of this type, not 5" in said
    assert_as_on_a_server(report, embedded, files)


@pytest.mark.slow
def test_all_trains_on_real_flights_and_finds_what_a_server_does(
    embedded, tmp_path, data, brief_training, monkeypatch
):
    monkeypatch.setattr(training, "train", partial(training.train, steps=10))
    # Twelve flights with 39 landings are enough to train every detector.
    cessnas = [path for path in files_in(data / "c172-g1000") if path.parent.name != "2E90B4BED"]
    paths = [*cessnas, *files_in(data / "dashlink")]
    files = {path.name: path.read_bytes() for path in paths}

    report, said = analyze(tmp_path / "files", files, "--detector", "all")

    assert said.count("training on") == 4
    assert_as_on_a_server(report, embedded, files)


def test_an_event_that_only_a_bad_altimeter_raised_is_dropped_and_named(tmp_path):
    columns, [bottom] = circuits(["landing"], seed=10)
    columns["Roll"] = 42.0 * (abs(np.arange(len(columns["IAS"])) - bottom + 75) < 5)
    columns["AltMSL"][bottom - 90 : bottom - 60] -= 400
    files = {"a.csv": garmin_text(columns).encode()}

    [raw], [put_right] = (
        analyze(tmp_path, files, "--detector", "events", *more)[0]["events"]
        for more in ([], ["--detector", "nadca"])
    )

    gone = {e["key"] for e in raw["events"]} - {e["key"] for e in put_right["events"]}
    assert (gone, raw["corrected"]) == ({"unstable"}, "")
    assert put_right["corrected"].endswith("As recorded, it would have raised: Unstable approach.")


@pytest.mark.slow
def test_a_step_across_a_tails_flights_is_found_once_as_on_a_server(
    embedded, tmp_path, brief_training
):
    files = {}
    for day in range(9):
        columns, _ = circuits(["touch_and_go", "landing"], seed=day)
        columns["E1 OilT"] = (150 + columns["E1 RPM"] / 100 + 25 * (day >= 5)).round(2)
        files[f"{day}.csv"] = garmin_text(columns, start=START + timedelta(days=day)).encode()

    report, _ = analyze(tmp_path / "files", files, "--detector", "all")

    [finding] = [each for each in report["findings"] if each["detector"] == "history"]
    assert (finding["file"], finding["parameters"]) == ("7.csv", ["E1 OilT"])
    assert_as_on_a_server(report, embedded, files)


def test_a_detector_that_fails_on_one_file_costs_that_result_alone(tmp_path, monkeypatch):
    examine = Nadca.examine

    def fail_on_one(self, flight, model):
        return 1 / 0 if len(flight.landings) == 2 else examine(self, flight, model)

    monkeypatch.setattr(Nadca, "examine", fail_on_one)
    files = {"a.csv": garmin_log(["touch_and_go", "landing"]), "b.csv": garmin_log(seed=1)}

    report, said = analyze(tmp_path, files, "--detector", "nadca", "--detector", "events")

    [failure] = report["failures"]
    assert (failure["file"], failure["detector"]) == ("a.csv", "nadca")
    assert "a.csv: Landing sensor fault (nadca) failed: ZeroDivisionError" in said
    assert [bool(each["sensors"]) for each in report["approaches"]] == [False, False, True]
    assert all(each["measurements"] for each in report["events"])


def test_an_approach_that_breaks_its_cohorts_fit_is_the_only_one_unscored(monkeypatch):
    fit = LofViews.fit_and_score
    monkeypatch.setattr(
        LofViews,
        "fit_and_score",
        lambda self, ws: 1 / 0 if any(w.tail is None for w in ws) else fit(self, ws),
    )
    files = school() | {"odd.csv": garmin_log(seed=70, tail="")}

    results = {f.read.file: f.compared["approach"][0].result for f in analysed(files, "lof")}

    assert [name for name, result in results.items() if result.error] == ["odd.csv"]
    assert results["fast.csv"].findings


def test_take_offs_that_cannot_be_found_cost_no_other_result(embedded, monkeypatch):
    monkeypatch.setattr(cohorts, "climbs", lambda *_: 1 / 0)
    files = {"a.csv": garmin_log()}

    [flight] = analysed(files, "takeoff", "events")

    assert "ZeroDivisionError" in flight.results["takeoff"].error
    assert flight.results["events"].report["measurements"]
    assert embedded.upload(files)["a.csv"]["status"] == "imported"
    assert "take-offs are not compared" in embedded.page("/flights/1?tab=data")


@pytest.mark.slow
def test_a_flight_that_cannot_be_read_is_left_out_of_a_training(monkeypatch, brief_training):
    sample = whole_flight.sample
    monkeypatch.setattr(
        whole_flight, "sample", lambda p, ph, hz: 1 / 0 if ph[-1].end_s < 350 else sample(p, ph, hz)
    )
    files = {f"{seed}.csv": rig_table(seed, seconds=400 if seed else 300) for seed in range(8)}

    results = [flight.results["stc"] for flight in analysed(files, "stc")]

    assert [bool(result.error) for result in results] == [True] + [False] * 7
    assert all(result.report["score"] for result in results[1:])
