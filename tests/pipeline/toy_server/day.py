"""Use a server that has the toy's folder. Its table stays declared, so this is a process apart."""

import sys
from pathlib import Path

from flightsift.pipeline.registry import register
from flightsift.server import detectors

register("toy", "Top speed", "tests.pipeline.toy:TopSpeed")
detectors.__path__.append(str(Path(__file__).parent))


def main(folder):
    from flightsift.server.core.settings import Settings
    from flightsift.server.core.storage import Store
    from flightsift.server.operations.backups import back_up, restore
    from harness.deployments import opened
    from harness.samples import garmin_log
    from harness.support import Office

    with opened(Settings(data_dir=folder / "data")) as store:
        office = Office(store)
        office.upload({"calm.csv": garmin_log(), "fast.csv": garmin_log(seed=1, fast_kt=80)})
        ranks = office.call("GET", "/top-speeds")
        assert ranks == {"1": 1, "2": 0}, ranks
        assert office.member("outsider", "viewer", []).get("/api/v1/top-speeds").json() == {}

        office.call("DELETE", "/flights/2")
        assert office.call("GET", "/top-speeds") == {"1": 1}
        office.call("POST", "/deletions/1/undo")
        back_up(store, folder / "backup.zip")
    restore(copy := Store(Settings(data_dir=folder / "copy")), folder / "backup.zip")
    assert Office(copy).call("GET", "/top-speeds") == ranks


main(Path(sys.argv[1]))
