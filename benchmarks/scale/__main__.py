"""python -m benchmarks.scale [cohort] [pages] [workers]

`pages` and `workers` need PostgreSQL and Redis, as the tests do.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.scale import cohort, pages, workers

PARTS = {"cohort": cohort.run, "pages": pages.run, "workers": workers.run}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[name](Path(folder))
