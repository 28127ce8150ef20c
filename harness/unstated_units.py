"""Rewrite real Garmin logs as tables with no units, and see how their airspeed is then read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from flightsift.formats import Options, UnreadableFileError, longest, read_recording
from flightsift.formats.sources import sources
from flightsift.recording import Recording
from flightsift.segmentation import find_flights

_COLUMNS = {"lat": "latitude", "lon": "longitude", "alt": "altitude_baro", "vs": "vertical_speed"}
_COLUMNS |= {"pitch": "pitch", "roll": "roll", "ias": "airspeed", "gs": "ground_speed"}
_PER_KNOT = 1, 1.150779, 1.852


def _outcomes_of(recording: Recording) -> Iterator[str]:
    speed = recording.get("airspeed")
    if not (speed and np.nanmax(speed.values) > 0 and find_flights(recording)):
        return
    known = {column: p for column, name in _COLUMNS.items() if (p := recording.get(name))}
    rows = pd.DataFrame({"time": speed.times} | {c: p.at(speed.times) for c, p in known.items()})
    for per_knot in _PER_KNOT:
        bare = rows.assign(ias=rows.ias * per_knot, gs=rows.gs * per_knot).round(6)
        found = read_recording(bare.to_csv(index=False).encode())
        if read := found.get("airspeed"):
            yield "right" if abs(np.nanmax(read.values) / rows.ias.max() - 1) < 0.01 else "misread"
        else:
            yield "asked" if any(q.column == "ias" for q in found.questions) else "dropped"


def outcomes(paths: Sequence[Path]) -> Counter[str]:
    counts = Counter[str]()
    for source in sources(paths):
        with suppress(UnreadableFileError):
            recording = longest(source.read_all(Options()))
            counts.update(_outcomes_of(recording) if recording.format == "garmin" else ())
    return counts
