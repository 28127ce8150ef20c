"""A program that follows the docs works: today's docs, and those of each release that kept its."""

import json
import re
import sys
import zipfile
from datetime import timedelta
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType

import httpx
import pytest
import typer.main
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.pipeline import registry
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage.database import now
from harness.samples import circuits, close_pair, garmin_log, garmin_text
from harness.support import report_on, routes, work, zipped

ROOT = Path(__file__).parents[2]
MANUALS = {"today": ROOT / "docs"} | {
    file.parent.name: zipfile.Path(file) for file in Path(__file__).parent.glob("*/docs.zip")
}
# The detector of 0.2.0's docs left these to its reader, who found the imports in the full example.
LEFT_TO_THE_READER = """
from dataclasses import dataclass
from flightsift.detectors import Finding, Level
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.protocols import CannotTrainError, FlightData, Model, Result, Trained
from flightsift.pipeline.registry import Training, register
start_s, end_s, summary = 100, 101, "Fast."
"""


@pytest.fixture(params=MANUALS)
def pages(request):
    found = MANUALS[request.param].iterdir()
    return {page.name: page.read_text("utf-8") for page in found if page.name.endswith(".md")}


def examples(page):
    return re.findall(r"(?s)```python\n(.*?)```", page)


def quoted(*pages):
    return re.findall(r"`([^`\n]+)`", re.sub(r"(?s)```.*?```", "", "\n".join(pages)))


def section(page, heading):
    return page.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder that the examples assume."""
    logs = {"logs/a.csv": garmin_log(["touch_and_go"] * 21), "card/b.csv": garmin_log(fast_kt=80)}
    for name, content in logs.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_bytes(content)
    (tmp_path / "card.zip").write_bytes(
        zipped({"b.csv": garmin_text(circuits(["landing"])[0], start=now() - timedelta(9))})
    )
    monkeypatch.chdir(tmp_path)


def test_no_other_page_has_an_example_that_these_tests_would_miss(pages):
    assert {name for name in pages if examples(pages[name])} == {"interfaces.md", "extending.md"}


def test_the_examples_of_the_api_and_the_library_run(pages, folder, embedded, monkeypatch, capsys):
    def client(base_url, headers):
        assert headers["Authorization"].startswith("Bearer fs_")
        embedded.client.base_url = f"http://testserver{httpx.URL(base_url).path}"
        return embedded.client

    monkeypatch.setattr(httpx, "Client", client)
    names = {}
    for example in examples(pages["interfaces.md"]):
        exec(example, names)
        work(embedded.store)

    assert names["client"].get("/flights").json()["total"] == 1
    assert "answer" not in names or names["answer"].json()["retention_days"] == 730
    assert len(re.findall("(?m)^(normal|possible|probable) ", capsys.readouterr().out)) >= 20
    [module] = re.findall(r"`(flightsift.detectors[\w.]+)`", pages["interfaces.md"])
    published = resolve_name(f"{module}:LofTukey")().score(names["windows"]).scores
    assert len(published) == len(names["windows"])


def test_the_example_of_a_new_detector_runs(pages, folder, monkeypatch, capsys):
    [module] = re.findall(r'register\("toy", .*"([\w.]+):', pages["extending.md"])
    monkeypatch.setitem(sys.modules, module, own := ModuleType(module))
    monkeypatch.setitem(registry.DETECTORS, "toy", None)
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)

    for example in (LEFT_TO_THE_READER, *examples(pages["extending.md"])):
        exec(example, vars(own))

    assert "b.csv [Finding(" in capsys.readouterr().out
    [finding] = report_on({"b.csv": garmin_log(fast_kt=80)}, "toy")["findings"]
    assert (finding["detector"], finding["parameters"]) == ("toy", ["IAS"])


def test_every_command_and_option_exists(pages):
    commands = typer.main.get_command(app).commands
    options = {
        name: {word for each in command.params for word in (*each.opts, *each.secondary_opts)}
        for name, command in commands.items()
    }
    shown = quoted(pages["interfaces.md"], pages["formats.md"])
    assert len(shown) > 100
    for words in shown:
        command = re.match(r"flightsift (\w[\w-]*)", words)
        known = options[command[1]] if command else set().union(*options.values())
        assert set(re.findall(r"--[a-z-]+", words)) <= known, words


def test_every_setting_exists(pages):
    rows = re.findall(r"(?m)^\| (`.*?) \|", section(pages["operating.md"], "Settings"))
    names = {name.lower() for name in quoted(*rows)}

    assert len(names) > 10 and names <= set(Settings.model_fields)


def test_every_route_exists(pages, embedded):
    def shape(path):
        return re.sub(r"\{[^}]*\}|\b(\d+|ID)\b", "{}", path.removeprefix("/api/v1"))

    served = {(method, shape(path)) for method, path in routes(embedded.app)}
    shown = [
        re.match(r"(GET|PUT|POST|PATCH|DELETE) (/[^\s?]*)", w) for w in quoted(*pages.values())
    ]
    wanted = {(each[1], shape(each[2].replace("NAME", "cases"))) for each in shown if each}

    assert len(wanted) > 5 and wanted <= served


@pytest.mark.slow
def test_every_json_key_of_the_commands_is_given(pages, data, tmp_path):
    def keys_in(value):
        inner = value.values() if isinstance(value, dict) else value
        own = set(value) if isinstance(value, dict) else set()
        return own.union(*map(keys_in, inner)) if isinstance(value, dict | list) else set()

    def printed(*arguments):
        return json.loads(CliRunner().invoke(app, [*map(str, arguments), "--json"]).stdout)

    (doubt := tmp_path / "a.csv").write_bytes(re.sub(rb"2024-06-2\d", b"03/04/2024", garmin_log()))
    for name, content in close_pair().items():
        (tmp_path / name).write_bytes(content)
    logs = sorted(data.glob("c172-g1000/*/*.csv"))[:4]
    detectors = [f"--detector={name}" for name in registry.DETECTORS if name != "davac"]
    baseline = [f"--baseline={log}" for log in logs]
    given = keys_in(
        [printed("inspect", doubt), printed("analyze", tmp_path, *logs, *detectors, *baseline)]
    )

    table = pages["interfaces.md"].partition("| JSON of | Keys |")[2].partition("\n\n")[0]
    rows = [row for row in table.splitlines() if not re.match(r"\| `(replay|verify)`", row)]
    shown = set(quoted(*(row.split("|")[2] for row in rows if row))) - set(registry.DETECTORS)
    assert len(shown) > 60 and shown <= given
