"""Plant a drift of oil pressure in real Cessna flights, log its repair, and print the items.

    python -m benchmarks.repairs SHARED

The baseline learns from the untouched G1000 logs. The twelve NGAFID exports, which name no tail
and no date, stand for one aircraft's flights in the order of their names.
"""

import argparse
import io
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage.database import now
from harness.deployments import opened
from harness.support import Office, train

_DRIFT_PSI = [0, 0, 0, 0, 3, 6, 9, 12, 12]


def _fly(office: Office, files: Sequence[Path], losses_psi: Sequence[int]) -> None:
    for file, psi in zip(files, losses_psi, strict=False):
        names, units, rows = file.read_text().split("\n", 2)
        table = pd.read_csv(io.StringIO(f"{names}\n{rows}"))
        table["E1 OilP"] -= psi
        text = f"{names}\n{units}\n{table.to_csv(index=False, header=False)}"
        office.upload({file.name: text.encode()}, tail="PLANTED", aircraft_type="Cessna 172S")
    train(office.store)


def _run(data: Path, left_psi: int) -> None:
    files = sorted(data.glob("c172-ngafid/*.csv"))
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        office = Office(store)
        office.upload({file.name: file.read_bytes() for file in data.glob("c172-g1000/*/log*.csv")})
        train(store)
        _fly(office, files, _DRIFT_PSI)
        [tail] = [
            f"/aircraft/{a['id']}" for a in office.items("/aircraft") if a["name"] == "PLANTED"
        ]

        def show(when: str) -> None:
            print(when)
            for item in office.call("GET", f"{tail}/maintenance")["items"]:
                print(f"  {item['title']}, {item['state']}: {item['faults'][0]['headline']}")

        show("After a simulated drift")
        repair = {"day": f"{now():%F}", "text": "Simulated repair", "system": "oil_1"}
        office.call("POST", f"{tail}/work-log", json=repair)
        _fly(office, files[len(_DRIFT_PSI) :], [left_psi] * 3)
        show(f"Three flights after a repair that left {left_psi} psi of it")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    data = parser.parse_args().shared / "data"
    for left_psi in 0, 12:
        _run(data, left_psi)


if __name__ == "__main__":
    main()
