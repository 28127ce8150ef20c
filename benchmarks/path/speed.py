"""Print the processor time of finding each file's path, against that of reading it.

Usage: python -m benchmarks.path.speed PATH...
"""

import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from time import process_time

import numpy as np

from flightsift.formats import UnreadableFileError
from flightsift.formats.sources import sources
from flightsift.segmentation.path import flight_path


def report(paths: list[Path]) -> None:
    """Print a line for each format. Its first file only loads the libraries and the airports."""
    seconds: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for source in sources(paths):
        with suppress(UnreadableFileError):
            began = process_time()
            recordings = source.read_all()
            read = process_time()
            for each in recordings:
                flight_path(each)
            seconds[recordings[0].format].append((read - began, process_time() - read))
    for name, timed in seconds.items():
        if len(timed) > 1:
            reading, path = np.sum(timed[1:], axis=0)
            print(f"{name}, {len(timed) - 1} files: {path / reading:.2f} times the reading")


if __name__ == "__main__":
    report([Path(each) for each in sys.argv[1:]])
