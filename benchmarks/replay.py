"""python -m benchmarks.replay [FILE...]

Frames a second of the replay in Chromium with no graphics card, at 1366 x 768. The peer is Plotly's
3D chart, given only the same track and one moving face. The longest flight of the files is
replayed; with none, two hours of simulated circuits.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from flightsift.server.core.settings import Settings
from harness.deployments import opened
from harness.samples import garmin_log
from harness.support import PASSWORD, Office, served

_SECONDS = 5
_FRAMES = """async ([step, seconds]) => {
  const started = performance.now();
  let frames = 0;
  while (performance.now() - started < 1000 * seconds) {
    if (step) await window.step(frames);
    await new Promise(requestAnimationFrame);
    frames++;
  }
  return (1000 * frames) / (performance.now() - started);
}"""
_PLOTLY = """async () => {
  const { own } = await (await fetch(replay.dataset.scene)).json();
  const [x, y, z] = [own.longitude, own.latitude, own.altitude].map(({ values }) => values);
  const face = (i) => ({
    x: [x[i], x[i] + 0.002, x[i]], y: [y[i], y[i], y[i] + 0.002], z: [z[i], z[i], z[i]],
  });
  const chart = document.createElement("div");
  chart.style = "position: absolute; inset: 0";
  world.replaceWith(chart);
  const traces = [
    { type: "scatter3d", mode: "lines", x, y, z },
    { type: "mesh3d", i: [0], j: [1], k: [2], ...face(0) },
  ];
  await Plotly.newPlot(chart, traces, { margin: { l: 0, r: 0, t: 0, b: 0 } });
  window.step = (i) => {
    const moved = Object.entries(face(i)).map(([axis, corners]) => [axis, [corners]]);
    const eye = { x: Math.cos(i / 50), y: Math.sin(i / 50), z: 0.3 };
    return Plotly.update(chart, Object.fromEntries(moved), { "scene.camera.eye": eye }, [1]);
  };
}"""


def _playing(page: Page, url: str, view: str, pace: int) -> float:
    page.goto(f"{url}&view={view}")
    page.wait_for_selector("#replay[data-ready]")
    page.get_by_label("Speed").fill(str(pace))
    page.get_by_role("button", name="Play").click()
    rate = page.evaluate(_FRAMES, [False, _SECONDS])
    page.get_by_role("button", name="Pause").click()
    return rate


def _measure(site: str, url: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-headless-shell"),
            args=["--disable-gpu"],
        )
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.request.post(
            f"{site}/api/v1/session", data={"username": "officer", "password": PASSWORD}
        )
        rates = {
            (view, pace): _playing(page, url, view, pace)
            for view in ("chase", "tower", "side")
            for pace in (1, 64)
        }
        page.add_script_tag(url="/static/plotly/plotly.min.js")
        page.evaluate(_PLOTLY)
        peer = page.evaluate(_FRAMES, [True, _SECONDS])
    print(f"Plotly's 3D chart: {peer:.0f} frames a second")
    for (view, pace), rate in rates.items():
        print(
            f"{view:5} at {pace:2} times: {rate:.0f} frames a second, {rate / peer:.1f} x Plotly's"
        )


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = {file.name: file.read_bytes() for file in parser.parse_args().files}
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        office = Office(store)
        office.upload(files or {"simulated.csv": garmin_log(["touch_and_go"] * 23 + ["landing"])})
        flight = max(office.items("/flights"), key=lambda each: each["end_s"] - each["start_s"])
        print(f"{flight['file']}: {(flight['end_s'] - flight['start_s']) / 3600:.1f} hours")
        # On a final approach, where there is most to draw, with another laid over it.
        first, *later = [each["id"] for each in flight["approaches"]] or [0]
        query = f"approach={first}&overlay={later[0]}" if later else f"t={flight['start_s'] + 600}"
        with served(office.app) as site:
            _measure(site, f"{site}/flights/{flight['id']}/replay?{query}")


if __name__ == "__main__":
    main()
