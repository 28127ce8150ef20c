import json
import socket

import pytest
from typer.testing import CliRunner

from flightsift.cli.main import app
from harness.samples import jets_in_calm_air, rig_table, rough_jet


@pytest.fixture
def rough(tmp_path):
    (tmp_path / "rough.mat").write_bytes(rough_jet().data)
    return str(tmp_path / "rough.mat")


def analyze(*arguments):
    result = CliRunner().invoke(app, ["analyze", "--detector", "futura", *arguments])
    assert result.exit_code == 0, result.output
    return result.stdout


def test_without_a_baseline_encounters_are_still_marked(rough):
    report = json.loads(analyze(rough, "--json"))
    assert "--baseline" in report["turbulence"][0]["message"]
    assert [(f["detector"], f["parameters"]) for f in report["findings"]] == [("futura", ["VRTG"])]
    assert "Moderate turbulence for" in analyze(rough)


def test_with_one_the_warning_has_a_lead_and_names_parameters_as_the_file_does(rough, tmp_path):
    (tmp_path / "calm").mkdir()
    for name, content in jets_in_calm_air().items():
        (tmp_path / "calm" / name).write_bytes(content)
    options = ["--baseline", str(tmp_path / "calm"), "--json"]
    [watch] = json.loads(analyze(rough, *options))["turbulence"]
    assert watch["encounters"][0]["lead_s"] > 30
    first = watch["warnings"][0]["parameters"][0]
    assert first.isupper()
    [without] = json.loads(analyze(rough, *options, "--ignore", first))["turbulence"]
    assert first not in without["warnings"][0]["parameters"]


def test_replay_says_in_one_line_what_stands_in_its_way(rough, tmp_path):
    (tmp_path / "rig.csv").write_bytes(rig_table())
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unanswered.getsockname()[1]}"
        causes = {
            rough: "Is Flightsift running there?",
            str(tmp_path / "rig.csv"): "rig.csv: it has no minute en route",
            str(tmp_path / "none.csv"): "none.csv: No such file",
        }
        for file, cause in causes.items():
            arguments = ["replay", file, "--url", url, "--user", "officer"]
            result = CliRunner().invoke(app, arguments, env={"FLIGHTSIFT_PASSWORD": "any"})
            assert (result.exit_code, len(result.stderr.splitlines())) == (1, 1)
            assert cause in result.stderr
