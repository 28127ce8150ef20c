"""One flight for other programs, read back by parsers that share no code with its writers."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from fastkml import KML, Placemark
from fastkml.utils import find_all

from flightsift.server.reporting.exports import samples
from harness.samples import START, circuits, garmin_text, jet

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
MARKUP = "=1+1<b>&"


def export(client, suffix):
    answer = client.get(f"/api/v1/flights/1/export.{suffix}")
    assert answer.status_code == 200, answer.text
    return answer


def placemarks(client):
    document = KML.parse(io.BytesIO(export(client, "kml").content), validate=True)
    return {mark.name: mark for mark in find_all(document, of_type=Placemark)}


def fdr(client):
    """Its fields, and its rows. X-Plane's format has no parser for Python 3.11."""
    lines = export(client, "fdr").text.splitlines()
    assert lines[:2] == ["A", "4"]
    rows = [line.split(", ") for line in lines[2:] if line]
    fields = [row for row in rows if not row[0][0].isdigit()]
    assert {row[0] for row in fields} <= {"COMM", "ACFT", "TAIL", "DATE", "DREF"}
    data = rows[len(fields) :]
    assert {len(row) for row in data} == {7 + sum(row[0] == "DREF" for row in fields)}
    return {row[0]: row[1] for row in fields}, data


@pytest.fixture
def columns(embedded):
    """A circuit with a flight number, a column and a tail that are markup, and an episode."""
    columns, _ = circuits(["landing"], fast_kt=95)
    count = len(columns["IAS"])
    columns |= {"FlightNo": ["FS4711"] * count, MARKUP: [MARKUP, "b"] * count}
    embedded.upload({"smith.csv": garmin_text(columns, MARKUP).encode()})
    return columns


def test_each_format_gives_back_what_was_flown(embedded, columns, monkeypatch):
    monkeypatch.setattr(samples, "_CELLS_AT_ONCE", 1500)
    client = embedded.client
    table = pd.read_parquet(io.BytesIO(export(client, "parquet").content))
    text = pd.read_csv(io.BytesIO(export(client, "csv").content), parse_dates=["utc"])
    at = table["time (s)"].astype(int).to_numpy()

    assert len(at) > 300
    for each in table, text:
        assert each["airspeed (kt)"].to_numpy() == pytest.approx(columns["IAS"][at], abs=1e-3)
        celsius = (columns["E1 OilT"][at] - 32) / 1.8
        assert each["oil_temperature_1 (degC)"].to_numpy() == pytest.approx(celsius, abs=1e-3)
        assert ((each["utc"] - START).dt.total_seconds() == at).all()
    assert set(table[MARKUP]) == {MARKUP, "b"}
    cells = {c for row in csv.reader(export(client, "csv").text.splitlines()) for c in row}
    assert f"'{MARKUP}" in cells and MARKUP not in cells

    flown = np.column_stack([columns[name][at] for name in ("Longitude", "Latitude", "AltMSL")])
    marks = placemarks(client)
    [line] = marks["Flight path"].geometry.geoms
    track = marks["=1+1&lt;b&gt;&amp;"].kml_geometry
    assert np.array(line.coords)[:, :2] == pytest.approx(flown[:, :2], abs=1e-5)
    assert np.array(line.coords)[:, 2] == pytest.approx(flown[:, 2] * 0.3048, abs=0.5)
    assert [(when.dt - START).total_seconds() for when in track.whens] == at.tolist()
    assert "kt" in "".join(mark.description or "" for mark in marks.values())

    fields, rows = fdr(client)
    assert (fields["DATE"], fields["TAIL"]) == ("06/21/2024", MARKUP)
    assert rows[0][0] == f"14:30:{at[0]:02d}.00"
    assert np.array([row[1:4] for row in rows], dtype=float) == pytest.approx(flown, abs=1.5)


def test_what_is_withheld_is_in_none_of_them_and_each_download_is_logged(embedded, columns):
    embedded.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    viewer, keeper = (embedded.member(role, role) for role in ("viewer", "gatekeeper"))
    telling = re.compile("2024-06-21|06/21|14:3\\d|FS4711|smith")

    for suffix in ("csv", "kml", "fdr"):
        assert telling.search(export(keeper, suffix).text)
        answer = export(viewer, suffix)
        assert not telling.search(answer.text + answer.headers["content-disposition"])
    table = pd.read_parquet(io.BytesIO(export(viewer, "parquet").content))
    assert "airspeed (kt)" in table and not {"utc", "FlightNo"} & set(table)
    assert fdr(viewer)[1][0][0] == "12:00:00.00"
    assert len(embedded.items("/audit", action="download", username="viewer")) == 5


def test_nothing_is_interpolated_and_a_simulated_flight_says_so(embedded):
    embedded.upload({"jet.mat": jet().data})
    answer = export(embedded.client, "parquet")
    table = pd.read_parquet(io.BytesIO(answer.content))
    load = embedded.call("GET", "/flights/1/samples?parameter=normal_acceleration")

    kept = table["normal_acceleration (g)"].dropna().tolist()
    assert kept == [value for value in load["values"] if value is not None]
    assert table["latitude (deg)"].count() < len(kept) / 4
    assert table["simulated"].all() and "simulated-" in answer.headers["content-disposition"]
    assert all(
        "Simulated" in export(embedded.client, suffix).text[:300] for suffix in ("kml", "fdr")
    )


def test_a_flight_with_no_position_is_refused_as_a_track_with_the_reason(embedded):
    columns, _ = circuits(["landing"])
    embedded.upload({"a.csv": garmin_text({n: columns[n] for n in ("IAS", "AltMSL")}).encode()})
    for suffix in ("kml", "fdr"):
        refusal = embedded.call("GET", f"/flights/1/export.{suffix}", expect=400)
        assert refusal["detail"].startswith("a.csv has no position")
