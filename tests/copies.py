"""Cut, split, thin and repeat a Garmin log, as cards and colleagues do."""

from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from harness.samples import START


def rows_of(log, *spans, every=1):
    """Return a log with only the rows in these spans."""
    lines = log.splitlines(keepends=True)
    return b"".join([*lines[:3], *(row for a, b in spans for row in lines[3:][a:b:every])])


@st.composite
def scattered(draw, log, up, down):
    """Files that hold all of a log between them. It is in the air from row `up` to row `down`."""
    marks = st.sampled_from(range(up + 60, down - 60, 70))
    cuts = sorted(draw(st.sets(marks, max_size=3)))
    overlap = draw(st.sampled_from([0, 0, 30]))
    files = [rows_of(log, (a, b + overlap)) for a, b in pairwise([0, *cuts, 10**6])]
    for kind in draw(st.lists(st.sampled_from(["cut", "thin", "again", "twice"]), max_size=3)):
        first, last = sorted([draw(marks | st.just(0)), draw(marks)])
        files.append(
            {
                "cut": rows_of(log, (first, last + 60)),
                "thin": rows_of(log, (0, None), every=draw(st.integers(2, 5))),
                "again": draw(st.sampled_from(files)),
                "twice": rows_of(log, (0, None), (0, None)),
            }[kind]
        )
    return {f"{n}.csv": content for n, content in enumerate(draw(st.permutations(files)))}


def seeded(examples):
    """Settings for a property test whose examples are too slow to be shrunk."""
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


def as_table(columns, hours=0.0, **more):
    """Return a simulated flight's path and speeds as a table, which starts so many `hours` on."""
    seconds = 3600 * hours + np.arange(len(columns["IAS"]))
    names = {"Latitude": "deg", "Longitude": "deg", "AltMSL": "ft", "IAS": "kt", "GndSpd": "kt"}
    called = {
        f"{n.replace('AltMSL', 'MSL Altitude')} ({unit})": columns[n] for n, unit in names.items()
    }
    return pd.DataFrame({"time": START + pd.to_timedelta(seconds, "s"), **called, **more})


def engine(columns):
    """Return so many more columns that a table is fuller than the simulated Garmin log."""
    wave = np.sin(np.arange(len(columns["IAS"])))
    return {f"{n} {c} (degF)": f + wave for n, f in (("CHT", 300), ("EGT", 1300)) for c in "123456"}
