"""Made-up terrain under simulated circuits at Grand Forks and at Bismarck."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from sqlalchemy import select
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.server.analysis.surroundings import with_surroundings
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.terrain.models import TerrainTile
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.operations.backups import back_up, restore
from flightsift.server.operations.verification import verify
from harness.samples import garmin_log
from harness.support import AGREED
from tests.rasters import geotiff, plateau, srtm, zipped
from tests.server.archive.two_bases import fly_from_two_bases, waiting_flights

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
GRAND_FORKS, BISMARCK = (-97.3, 47.8, -97.1, 48.1), (-101, 46, -100, 47)


def lacking(client):
    return {each["name"] for each in client.get("/api/v1/terrain").json()["lacking"]}


def ground_ft(store, flight_id=1):
    """Return the ground at Grand Forks, as a flight's events are given it."""
    with store.session() as db:
        world = with_surroundings(db, store.blobs, db.get(Flight, flight_id)).world
    return float(world.terrain.elevation_ft([47.95], [-97.18])[0]) if world.terrain else None


def test_a_tile_has_only_the_flights_over_it_examined_again_and_shows_on_their_pages(office):
    fly_from_two_bases(office)
    assert {"N47W098", "N46W101"} <= lacking(office.client)

    office.call("POST", "/terrain?name=elsewhere.tif", content=plateau(9, (-98, 47, -97.9, 47.1)))
    assert waiting_flights(office) == set()
    tile = office.call("POST", "/terrain?name=a.tif", content=plateau(256, GRAND_FORKS))
    assert (waiting_flights(office), ground_ft(office.store)) == ({1}, 840)
    assert ['class="ground"' in office.page(f"/flights/{n}") for n in (1, 2)] == [True, False]
    assert office.client.get("/flights/1/scene").json()["terrain"]["beneath"]["values"][0] > 800
    view = office.client.get("/map/ground?left=-97.4&right=-97&bottom=54.5&top=55").json()
    assert {cell for row in view["relief"]["z"] for cell in row} == {None, 840}

    office.call("POST", "/terrain?name=a.tif", content=plateau(256, GRAND_FORKS))
    assert waiting_flights(office) == set()
    other = {"params": {"name": "a.tif"}, "content": plateau(300, GRAND_FORKS)}
    office.call("POST", "/terrain", 409, headers={"X-Confirm": "ask"}, **other)
    office.call("POST", "/terrain", headers=AGREED, **other)
    assert (waiting_flights(office), ground_ft(office.store)) == ({1}, 984)

    office.call("DELETE", f"/terrain/{tile['id']}")
    assert waiting_flights(office) == {1}
    assert sum(key.startswith("terrain/") for key, _ in office.store.blobs.walk()) == 1


def test_a_member_of_one_fleet_learns_of_no_other_fleets_places(embedded):
    fly_from_two_bases(embedded)
    embedded.call("POST", "/terrain?name=bismarck.tif", content=plateau(500, BISMARCK))
    member, there = (
        embedded.member("member", "analyst", [1]),
        "/map/elevations?south=46.5&west=-100.5",
    )

    assert [client.get(there).json() for client in (embedded.client, member)] == [
        [[1640]],
        [[None]],
    ]
    assert "N46W101" not in lacking(embedded.client)
    assert "bismarck" not in member.get("/terrain").text + member.get("/api/v1/terrain").text
    assert member.delete("/api/v1/terrain/1").status_code == 403
    embedded.call("DELETE", "/terrain/1")
    assert "N46W101" in lacking(embedded.client) - lacking(member)


def test_a_file_that_is_damaged_empty_or_too_large_is_refused(embedded):
    whole = plateau(1, BISMARCK)
    for content, cause in [(whole[:-900], "damaged"), (plateau(-9999, BISMARCK), "no elevation")]:
        assert cause in embedded.call("POST", "/terrain", 400, content=content)["detail"]
    embedded.call("POST", "/terrain", 413, content=whole, headers={"Content-Length": str(2**30)})

    assert embedded.call("GET", "/terrain")["tiles"] == list(embedded.store.blobs.walk()) == []


def test_terrain_and_airspace_are_backed_up_and_verified(embedded, tmp_path):
    embedded.call("POST", "/terrain?name=a.tif", content=plateau(256, GRAND_FORKS))
    embedded.call("POST", "/airspace", content="AC P\nAL 0\nAH UNL\nV X=47:57N 97:11W\nDC 1")
    fly_from_two_bases(embedded)
    back_up(embedded.store, tmp_path / "backup.zip")

    restore(store := Store(Settings(data_dir=tmp_path / "restored")), tmp_path / "backup.zip")

    assert ground_ft(store) == 840
    with store.session() as db:
        assert with_surroundings(db, store.blobs, db.get(Flight, 1)).world.airspace.watched
        assert verify(db, store.blobs).problems == []
        store.blobs.write(db.scalar(select(TerrainTile.blob_key)), b"rot")
        assert set(verify(db, store.blobs).lost) == {"the terrain file a.tif is damaged"}
    store.close()


@pytest.fixture
def source():
    """A source of tiles on this machine. It has N47W098, and fails on N46W101."""
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status = {"/N47/N47W098.hgt.zip": 200, "/N46/N46W101.hgt.zip": 503}.get(self.path, 404)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(zipped(N47W098=srtm(256)) if status == 200 else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        port = server.server_address[1]
        yield f"http://127.0.0.1:{port}/{{latitude}}/{{latitude}}{{longitude}}.hgt.zip", asked
        server.shutdown()


def test_a_raster_that_names_another_file_has_it_neither_opened_nor_stored(embedded, source):
    url, asked = source
    named = {"OVERVIEW_FILE": f"/vsicurl/{url.partition('{')[0]}overview.tif"}
    raster = geotiff(np.ones((1100, 1100), "int16"), BISMARCK, tags=named)

    embedded.call("POST", "/terrain", content=raster)

    blobs = embedded.store.blobs
    assert (asked, [b"vsicurl" in blobs.read(key) for key, _ in blobs.walk()]) == ([], [False] * 2)


def test_the_command_fetches_only_what_is_lacking_and_only_from_a_named_source(embedded, source):
    (url, asked), folder = source, str(embedded.store.settings.data_dir)
    fly_from_two_bases(embedded)
    wanted = lacking(embedded.client)

    def fetch(**variables):
        asked.clear()
        variables |= {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
        return CliRunner().invoke(app, ["fetch-terrain", "--data-dir", folder], env=variables)

    assert "FLIGHTSIFT_TERRAIN_URL" in fetch().output
    done = fetch(FLIGHTSIFT_TERRAIN_URL=url)
    assert (done.exit_code, {path[5:12] for path in asked}) == (1, wanted)
    assert "N47W098: fetched" in done.output and "status 503" in done.output
    assert (lacking(embedded.client), ground_ft(embedded.store)) == (wanted - {"N47W098"}, 840)
    fetch(FLIGHTSIFT_TERRAIN_URL=url)
    assert len(asked) == len(wanted) - 1


def test_import_takes_a_folder_of_terrain_and_an_airspace_file_without_flights(embedded, tmp_path):
    fly_from_two_bases(embedded)
    (folder := tmp_path / "tiles").mkdir()
    (folder / "a.tif").write_bytes(plateau(256, GRAND_FORKS))
    (tmp_path / "a.txt").write_text("AC P\nAL 0\nAH UNL\nV X=47:57N 97:11W\nDC 9")
    options = ["--terrain", folder, "--airspace", tmp_path / "a.txt"]

    done = CliRunner().invoke(
        app, [*map(str, ["import", *options, "--data-dir", tmp_path / "data"])]
    )

    assert (done.exit_code, ground_ft(embedded.store)) == (0, 840)
    assert [each["flight_id"] for each in embedded.items("/events", key="airspace")] == [1]


def test_analyze_uses_an_airspace_file_whichever_detectors_are_named(tmp_path):
    (tmp_path / "a.csv").write_bytes(garmin_log())
    (tmp_path / "a.txt").write_text("AC P\nAL 0\nAH 5000 ft\nV X=47:57N 97:11W\nDC 9")
    asked = ["analyze", tmp_path / "a.csv", "--airspace", tmp_path / "a.txt", "--json"]

    findings = json.loads(CliRunner().invoke(app, [*map(str, asked)]).stdout)["findings"]

    [entered] = [each["summary"] for each in findings if each["event"] == "airspace"]
    assert "(GND to 5,000 ft AMSL) at 850 ft AMSL" in entered
