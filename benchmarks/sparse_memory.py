"""python -m benchmarks.sparse_memory [FILE]

The peak memory of a process that reads a sparse Parquet table, against pandas.read_parquet's.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

_DEFAULT = Path("../shared/field/small/sparse-1khz.parquet")


def _peak_mb(*arguments: str) -> float:
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=_DEFAULT)
    file = str(parser.parse_args().file)
    peer = _peak_mb("-c", "import sys, pandas; pandas.read_parquet(sys.argv[1])", file)
    print(f"pandas.read_parquet: {peer:.0f} MB")
    for command in ("inspect", "analyze"):
        peak = _peak_mb("-m", "flightsift", command, file)
        print(f"flightsift {command}: {peak:.0f} MB, {peak / peer:.2f} x pandas's")


if __name__ == "__main__":
    main()
