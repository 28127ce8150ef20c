"""Keep this version's docs, and a small simulated store with its backup, for later versions."""

import functools
import json
import shutil
import tempfile
import zipfile
from pathlib import Path

from fastapi.testclient import TestClient
from sqlalchemy import func, select

from flightsift import __version__
from flightsift.detectors.davac import network
from flightsift.detectors.davac import training as davac
from flightsift.detectors.stc import training as stc
from flightsift.server.core.settings import Settings
from flightsift.server.operations.backups import back_up
from flightsift.server.tables import metadata
from flightsift.simulation.signal_faults import SignalFault
from harness.deployments import opened
from harness.samples import VENDOR_MAPPING, garmin_log, rig_table, vendor_table
from harness.support import Office, submit, train
from tests.follow_up import follow_up


def fill(office):
    stc.train = functools.partial(stc.train, steps=5)
    davac.train = functools.partial(davac.train, design=network.Design(steps=120))
    circuits = ["touch_and_go"] * 9 + ["landing"]
    trainer = {"aircraft_type": "Simulated trainer"}
    office.upload({f"{s}.csv": garmin_log(circuits, seed=s, **trainer) for s in range(3)})
    office.upload({"fast.csv": garmin_log(seed=9, fast_kt=60, **trainer)})
    office.upload(
        {f"rig{s}.csv": rig_table(s, seconds=400) for s in range(4)}, aircraft_type="Simulated rig"
    )
    for fleet, detector in ((1, "futura"), (2, "stc"), (2, "davac")):
        office.call("POST", f"/fleets/{fleet}/baselines", json={"detector": detector})
    train(office.store)
    fault = SignalFault("flow", "bias", 100, 220, 25)
    office.upload({"bad.csv": rig_table(20, fault, 400)}, aircraft_type="Simulated rig")
    vendor = office.upload({"vendor.csv": vendor_table(), "notes.txt": b"?"})["vendor.csv"]
    mapped = {"aircraft_type": "Simulated glider", "mapping": VENDOR_MAPPING}
    office.call("PUT", f"/uploads/{vendor['id']}/mapping", json=mapped)
    office.call("POST", "/flights/4/marks", json={"start_s": 100, "end_s": 200, "note": "Birds"})
    office.call(
        "POST",
        "/cases",
        json={
            "flight_ids": [4],
            "verdict": "confirmed",
            "status": "investigating",
            "tags": "fast",
            "comment": "Simulated",
        },
    )
    link = follow_up(office.member("keeper", "gatekeeper"), 4)
    assert submit(TestClient(office.app), link, text="A simulated reply.").status_code == 303
    office.call("POST", "/groups", json={"name": "safety", "role": "viewer", "fleet_ids": [1]})
    office.upload({"mistake.csv": garmin_log(seed=30, tail="WRONG", **trainer)})
    [wrong] = [each for each in office.items("/aircraft") if each["name"] == "WRONG"]
    office.call("DELETE", f"/aircraft/{wrong['id']}")
    train(office.store)


def main():
    target = Path(__file__).parent / __version__
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        with opened(Settings(data_dir=folder)) as store:
            fill(Office(store))
            back_up(store, target / "simulated-backup.zip")
            with store.session() as db:
                rows = {
                    t.name: db.scalar(select(func.count()).select_from(t))
                    for t in metadata.sorted_tables
                }
        # The store's files are those in the backup, so they are kept once.
        shutil.make_archive(target / "simulated-database", "zip", folder, "flightsift.db")
    (target / "rows.json").write_text(json.dumps(rows, indent=1, sort_keys=True) + "\n")
    with zipfile.ZipFile(target / "docs.zip", "w", zipfile.ZIP_DEFLATED) as docs:
        for page in sorted((Path(__file__).parents[2] / "docs").glob("*.md")):
            docs.write(page, page.name)


if __name__ == "__main__":
    main()
