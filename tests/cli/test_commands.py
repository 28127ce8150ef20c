import json
import socket

import pytest
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.simulation.sensor_faults import FaultKind, SensorFault
from flightsift.simulation.signal_faults import SignalFault
from harness.samples import garmin_log, jet, rig_table, school
from harness.support import PASSWORD, zipped


def run(*arguments, **options):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)


def as_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_inspect_follows_the_contract_on_a_real_log(data):
    found = as_json("inspect", next(data.rglob("log_170505_083551_KGFK.csv")))
    expected = {
        "format": "garmin",
        "tail": "2E90B4BED",
        "aircraft_type": "Cessna 172S",
        "start": "2017-05-05T13:35:51Z",
        "duration_s": 6612.0,
    }
    assert expected.items() <= found.items()
    assert "last row is cut short" in found["notes"]
    airspeed = next(p for p in found["parameters"] if p["source"] == "IAS")
    assert {"name": "airspeed", "unit": "kt", "rate_hz": 1.0}.items() <= airspeed.items()
    assert {"valid", "min", "max"} <= airspeed.keys()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "No such file"), (b"", "empty"), (zipped({"a": "1", "b": "2"}), "several files")],
    ids=range(3),
)
def test_inspect_names_file_and_cause_in_one_line(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "x.csv").write_bytes(content)
    result = run("inspect", tmp_path / "x.csv", "--json")
    [line] = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (1, "")
    assert line.startswith("x.csv: ") and cause in line


def test_inspect_prints_a_files_text_as_text(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"a": garmin_log().replace(b"HDG", b"[/b]\x1b[2J")}))
    assert "[/b]?[2J" in run("inspect", tmp_path / "a.zip").stdout


def test_analyze_follows_the_contract_on_folders_and_archives(tmp_path):
    (tmp_path / "card.zip").write_bytes(zipped({f"logs/{n}": c for n, c in school().items()}))
    (tmp_path / "missed.csv").write_bytes(garmin_log(["go_around", "landing"], seed=90))
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "twice.csv").write_bytes(school()["fast.csv"])
    report = as_json("analyze", tmp_path)
    statuses = {file["name"]: file["status"] for file in report["files"]}
    assert [statuses[n] for n in ("fast.csv", "notes.txt", "twice.csv")] == [
        "imported",
        "rejected",
        "duplicate",
    ]
    fast = next(a for a in report["approaches"] if a["file"] == "fast.csv")
    expected = {"tail": "1A2B3C", "airport": "KGFK", "runway": "35L", "kind": "landing"}
    assert (expected | {"cohort": "1A2B3C at KGFK", "level": "probable"}).items() <= fast.items()
    assert fast["top_parameters"][0] == "IAS"
    missed = next(a for a in report["approaches"] if a["kind"] == "go_around")
    assert (missed["level"], missed["lof"], missed["cohort"]) == ("unscored", None, None)
    finding = next(f for f in report["findings"] if f["file"] == "fast.csv")
    assert fast["touchdown_s"] - 180 <= finding["start_s"] < finding["end_s"] <= fast["touchdown_s"]
    assert (finding["detector"], finding["parameters"]) == ("lof", fast["top_parameters"])
    assert finding["summary"] in run("analyze", tmp_path).stdout

    blind = as_json("analyze", tmp_path, "--ignore", "IAS", "--ignore", "GndSpd")
    assert not any("IAS" in approach["top_parameters"] for approach in blind["approaches"])


def test_analyze_with_nadca_names_the_fault_and_says_what_stood_in(tmp_path):
    planted = SensorFault("altitude_baro", "height", FaultKind.BIAS, 80, 20, -200)
    (tmp_path / "jet.mat").write_bytes(jet(sensor_fault=planted).data)
    result = run("analyze", tmp_path, "--detector", "nadca", "--baseline", tmp_path, "--json")
    report = json.loads(result.stdout)
    [finding], [approach] = report["findings"], report["approaches"]
    assert (finding["detector"], finding["parameters"]) == ("nadca", ["BAL1"])
    assert finding["start_s"] == pytest.approx(approach["touchdown_s"] - 80, abs=1.5)
    assert approach["sensors"]["predictor"] == "kinematic"
    assert "training needs 30 of its landings in --baseline, not 1" in result.stderr
    assert as_json("analyze", tmp_path, "--detector", "nadca", "--ignore", "BAL1")["findings"] == []


@pytest.mark.slow
def test_analyze_trains_on_the_baseline(tmp_path):
    (tmp_path / "normal.zip").write_bytes(zipped(school(30)))
    (tmp_path / "a.csv").write_bytes(garmin_log(seed=99))
    options = "--detector", "nadca", "--baseline", tmp_path / "normal.zip"
    [approach] = as_json("analyze", tmp_path / "a.csv", *options)["approaches"]
    assert approach["sensors"] == {
        "predictor": "lstm",
        "checked": {"along": [], "across": [], "height": ["altitude_msl", "vertical_speed"]},
    }


def test_analyze_fails_only_if_no_file_can_be_read(tmp_path):
    result = run("analyze", tmp_path / "absent.csv", "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["files"][0]["status"] == "rejected"


@pytest.mark.slow
def test_exports_of_unknown_types_are_kept_apart_and_a_stated_type_joins_its_fleet(data):
    def cohorts(*arguments):
        report = as_json("analyze", *arguments)["approaches"]
        return {a["cohort"] for a in report if a["airport"] == "KGFK" and a["cohort"]}

    assert len(cohorts(data / "c172-ngafid", data / "pa28-ngafid")) == 2
    joined = cohorts(data / "c172-ngafid", data / "c172-g1000", "--aircraft-type", "Cessna 172S")
    assert joined == {"2E90B4BED at KGFK", "Cessna 172S fleet at KGFK"}


def test_user_adds_a_user_and_then_changes_the_password(tmp_path):
    answers = [
        run("user", "second", "--data-dir", tmp_path, input=f"{PASSWORD}\n" * 2) for _ in "12"
    ]
    assert answers[0].stdout.endswith("Added second.\n")
    assert answers[1].stdout.endswith("Changed the password of second.\n")


def test_a_busy_port_is_one_plain_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path)
    assert result.exit_code == 1
    assert "Address already in use. Choose another with --host or --port." in result.stderr


@pytest.mark.slow
def test_whole_flight_detectors_learn_from_the_baseline(tmp_path, brief_training):
    for folder in ("normal", "new"):
        (tmp_path / folder).mkdir()
    for seed in range(6):
        (tmp_path / f"normal/{seed}.csv").write_bytes(rig_table(seed))
    (tmp_path / "new/bad.csv").write_bytes(rig_table(20, SignalFault("flow", "bias", 300, 419, 25)))
    (tmp_path / "new/short.csv").write_bytes(rig_table(21, without=["heat"]))
    command = ["analyze", tmp_path / "new", "--detector", "stc", "--detector", "davac"]
    assert "give normal flights of this type with --baseline" in " ".join(
        run(*command).stdout.split()
    )
    report = json.loads(run(*command, "--baseline", tmp_path / "normal", "--json").stdout)
    assert [
        (f["file"], f["detector"], "flow" in f["parameters"][:2]) for f in report["findings"]
    ] == [
        ("bad.csv", "stc", True),
        ("bad.csv", "davac", True),
        ("short.csv", "stc", False),
    ]
    assert {scan["message"] for scan in report["scans"] if scan["file"] == "short.csv"} == {
        "heat recorded nothing for the whole flight, and was not monitored."
    }
