"""The land, the airports and the tiles beneath a map, and what is drawn over them."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from pydantic import ValidationError

from flightsift.server.core.settings import Settings
from flightsift.server.reporting.maps.land import Box, shapes
from flightsift_frontend.figures.maps import Map, mercator
from harness.samples import garmin_log
from tests.frontend.charts import figure_in


def covers(points, east, north):
    """Whether a ray to the east crosses the shapes' edges an odd number of times."""
    (x1, y1), (x2, y2) = points[:-1].T, points[1:].T
    crossed = ((y1 > north) != (y2 > north)) & np.isfinite(x1 + x2)
    at = x1[crossed] + (north - y1[crossed]) / (y2 - y1)[crossed] * (x2 - x1)[crossed]
    return bool((at > east).sum() % 2)


@pytest.mark.parametrize(
    ("box", "layer", "inside", "outside"),
    [
        (Box(48, 53, -3, 5), "land", (2.35, 48.85), (0.5, 50.3)),
        (Box(47, 48, -98, -96), "land", (-97.18, 47.95), (-99, 47.5)),
        (Box(45, 50, -93, -83), "lakes", (-87.5, 47.7), (-92, 46)),
        (Box(60, 70, 170, 200), "land", (196, 65.3), (185, 62)),
        (Box(-60, 70, -200, 160), "land", (134, -25), (-30, 30)),
    ],
    ids=["the Channel", "far inland", "Lake Superior", "across the date line", "the world"],
)
def test_land_and_water_are_where_they_are(box, layer, inside, outside):
    points = shapes(layer, box)
    assert covers(points, *inside) and not covers(points, *outside)
    assert len(points) < 40_000


def test_a_track_across_the_date_line_is_drawn_without_a_jump():
    drawn = Map([179.0, -179.0])
    drawn.track([[[0, 51, 179], [60, 51, -179]]])
    assert abs(np.diff(drawn.traces[0]["x"][:2])[0]) == 2


def test_a_close_view_has_runways_and_the_map_leads_to_its_flights(office, no_sensor_checks):
    middle = mercator(47.95)
    view = {"left": -97.25, "right": -97.1, "bottom": middle - 0.05, "top": middle + 0.05}
    layers = office.client.get("/map/ground", params=view).json()
    assert layers["airports"]["text"] == ["KGFK"] and "land" not in layers
    assert {"35L", "17R", "09L"} <= set(layers["numbers"]["text"])

    far = garmin_log(seed=1, tail="FAR", airport="KFAR", runway="36")
    office.upload({"fast.csv": garmin_log(fast_kt=95), "far.csv": far})
    traces = figure_in(office.page("/map?priority=queued"), "map")["data"]
    assert [t["meta"] for t in traces if t.get("name") == "Tracks"] == ["/flights/1"]
    [episodes] = [t for t in traces if t.get("name") == "Review"]
    assert episodes["x"][0] == pytest.approx(-97.18, abs=0.05)
    assert (
        episodes["text"][0][:30] in office.page(episodes["customdata"][0]).partition("<h1")[2][:200]
    )
    assert "1 track and" in office.page("/map?airport=KFAR")


def test_tiles_come_through_this_server_and_only_pictures_do(embedded, monkeypatch):
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "image/png" if "/3/" in self.path else "image/svg+xml")
            self.end_headers()
            self.wfile.write(self.path.encode())

    assert embedded.client.get("/map/tiles/3/2/1").status_code == 404
    with HTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        monkeypatch.setattr(embedded.store.settings, "tile_url", url)
        tile, script = (embedded.client.get(f"/map/tiles/{z}/2/1") for z in (3, 4))
        server.shutdown()

    assert (tile.text, tile.headers["content-type"]) == ("/3/2/1.png", "image/png")
    assert "max-age" in tile.headers["cache-control"] and script.status_code == 404
    assert "does not answer" in embedded.client.get("/map/tiles/3/2/1").text
    with pytest.raises(ValidationError, match="should hold"):
        Settings(tile_url="https://tiles.example/world.png")
