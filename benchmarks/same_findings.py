"""python -m benchmarks.same_findings SHARED COMMIT

Compare all that this checkout reports and stores of the real files in SHARED with what an earlier
commit does. Use it after a change that should alter only the speed.
"""

import json
import re
import sqlite3
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from benchmarks.product.running import ENVIRONMENT, FLIGHTSIFT

# A number may differ by this share of itself, or by this much if it is under 1.
_ROUNDING = 1e-4
_TABLES = "flights approaches takeoffs results measurements events encounters findings episodes"
# Columns that say when, and in which order, the work was done.
_OF_THE_RUN = re.compile(r"id|(?!flight_)\w+_ids?|(?!started_)\w+_at|\w+_key|evidence")


def _run(checkout: Path, *arguments: object) -> str:
    """Run the command line of a checkout, and return what it prints.

    It gets one thread, since a network's training depends on their number. The exit status is
    ignored, since some files are refused.
    """
    paths = ":".join(str(checkout / part) for part in ("backend", "workers", "frontend"))
    variables = ENVIRONMENT | {"PYTHONPATH": paths, "OMP_NUM_THREADS": "1"}
    command = [*FLIGHTSIFT, *map(str, arguments)]
    return subprocess.run(command, env=variables, capture_output=True, text=True).stdout


def _reported(checkout: Path, files: Path) -> Any:
    return json.loads(_run(checkout, "analyze", files, "--detector", "all", "--json"))


def _stored(checkout: Path, files: Path) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        _run(checkout, "import", files, "--data-dir", folder)
        with closing(sqlite3.connect(Path(folder, "flightsift.db"))) as db:
            return {table: _rows(db, table) for table in _TABLES.split()}


def _rows(db: sqlite3.Connection, table: str) -> list[dict[str, Any]]:
    names = [name for _, name, *_ in db.execute(f"PRAGMA table_info({table})")]
    names = [name for name in names if not _OF_THE_RUN.fullmatch(name)]
    listed = ", ".join(f'"{name}"' for name in names)
    rows = db.execute(f"SELECT {listed} FROM {table} ORDER BY {listed}")
    return [dict(zip(names, map(_decoded, row), strict=True)) for row in rows]


def _decoded(cell: Any) -> Any:
    return json.loads(cell) if isinstance(cell, str) and cell[:1] in ("[", "{") else cell


def _pairs(old: Any, new: Any, where: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:  # a later version may add keys
            yield from _pairs(old[key], new.get(key, "absent"), f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new, strict=True)):
            yield from _pairs(pair[0], pair[1], f"{where}/{place}")
    else:
        yield where, old, new


def _compare(title: str, old: Any, new: Any) -> bool:
    counts, worst = Counter[str](), 0.0
    for where, was, now in _pairs(old, new):
        numbers = isinstance(was, float) and isinstance(now, float)
        gap = abs(was - now) / max(abs(was), 1) if numbers else float(was != now)
        counts["numbers" if numbers else "other values"] += 1
        if gap > _ROUNDING:
            counts["that differ"] += 1
            print(f"  {where}: {str(was)[:200]} is now {str(now)[:200]}")
        else:
            worst = max(worst, gap)
    print(f"{title}: {dict(counts)}; rounding of at most {worst:.0e}", flush=True)
    return not counts["that differ"]


def main(shared: Path, commit: str) -> bool:
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", commit])
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        same = [
            _compare(f"{part}, {name}", *(ask(c, shared / part) for c in (Path(earlier), Path())))
            for part in ("field", "data")
            for name, ask in (("stored", _stored), ("reported", _reported))
        ]
    return all(same)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(not main(Path(sys.argv[1]), sys.argv[2]))
