"""One simulated flight, rewritten with random mixes of the faults that real exports have."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flightsift.formats import UnreadableFileError
from flightsift.segmentation import find_flights
from harness.samples import START
from tests.tables import (
    ALT,
    GS,
    IAS,
    LAT,
    LON,
    VRTG,
    VS,
    as_csv,
    landing,
    read,
    sexagesimal,
    side_by_side,
    table,
)


def either(*choices):
    """Each fault comes about half of the time."""
    return st.none() | st.sampled_from(choices)


FAULTS = {
    "samples": either("repeated", "numbered", "blank"),
    "frames": either(1, 3),
    "codes": either(-9999, -999),
    "gap": either(10, 60),
    "thinned": either(2, 4),
    "without": either((LAT, LON), (IAS, GS, VS), (IAS,), (GS, VS)),
    "units": either("none", "metric", "metric and none"),
    "positions": either("degrees and minutes", "one cell"),
    "cycles": either("twice", "next week"),
    "time": either("zone", "serial", "epoch", "counter"),
    "order": either("newest first", "shuffled"),
    "numbers": either("comma", "thousands", "plus"),
}


def damage(rows, faults, rng):
    if kind := faults["samples"]:
        names = {"repeated": [VRTG] * 4, "blank": [VRTG, "", "", ""]}
        names["numbered"] = [f"VRTG_{n} (g)" for n in range(1, 5)]
        rows = side_by_side(rows, VRTG, "normal_acceleration", names[kind])
    for start in rng.choice(np.arange(0, len(rows), 40), 5) if faults["frames"] else ():
        frame = [ALT, IAS, GS, LAT, "Pitch (deg)"]
        rows.loc[start : start + faults["frames"] - 1, frame] = -1, 511.75, 700, 12.5, -88
    for column in (ALT, IAS, VS, LAT) if faults["codes"] else ():
        rows.loc[rng.choice(rows.index, 8), column] = faults["codes"]
    if faults["gap"]:
        start = rng.integers(200, int(landing().touchdown_s) - 200)
        rows = rows.drop(range(start, start + faults["gap"]))
    return rows[:: faults["thinned"]].drop(columns=list(faults["without"] or ()))


def respell(rows, faults):
    if "metric" in (faults["units"] or ""):
        for source, name, factor in (
            (ALT, "Altitude (m)", 0.3048),
            (GS, "Ground Speed (km/h)", 1.852),
        ):
            if source in rows:
                rows[source] = rows[source].where(
                    rows[source] == faults["codes"], (rows[source] * factor).round(1)
                )
                rows = rows.rename(columns={source: name})
    if faults["positions"] and LAT in rows:
        for source, letters in ((LAT, "NS"), (LON, "EW")):
            rows[source] = sexagesimal(rows[source], "{letter}{d} {minutes:.4f}", letters).where(
                rows[source] != faults["codes"], ""
            )
        if faults["positions"] == "one cell":
            rows["Position"] = rows.pop(LAT) + "/" + rows.pop(LON)
    altitude = next(name for name in rows if name.startswith("Altitude"))
    if faults["numbers"] == "thousands":
        rows[altitude] = rows[altitude].map(lambda value: f"{value:,.0f}".replace(",", "."))
    if faults["numbers"] == "plus" and VS in rows:
        rows[VS] = rows[VS].map("+{}".format)
    return (
        rows.rename(columns=lambda name: name.partition(" (")[0])
        if "none" in (faults["units"] or "")
        else rows
    )


def retime(rows, faults, rng):
    if faults["cycles"]:
        later = timedelta(days=7 * (faults["cycles"] == "next week"))
        rows = pd.concat([rows, rows.assign(time=rows.time + later)])
    seconds = (rows.time - START).dt.total_seconds()
    name, stamps = {
        None: ("time", rows.time),
        "zone": ("Time (UTC-7)", (rows.time - timedelta(hours=7)).dt.tz_localize(None)),
        "serial": ("timestamp", ((seconds + START.timestamp()) / 86400 + 25569).round(8)),
        "epoch": ("received", (seconds + START.timestamp()) * 1000),
        "counter": ("time", seconds % 86400),
    }[faults["time"]]
    rows = rows.assign(time=stamps).rename(columns={"time": name})
    order = {"newest first": np.arange(len(rows))[::-1], "shuffled": rng.permutation(len(rows))}
    return rows.iloc[order.get(faults["order"], slice(None))]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.fixed_dictionaries(FAULTS), st.integers(0, 1000))
def test_it_has_the_same_landing_or_is_refused_with_the_cause(faults, seed):
    rng = np.random.default_rng(seed)
    rows = retime(respell(damage(table(), faults, rng), faults), faults, rng)
    style = {"sep": ";", "decimal": ","} if faults["numbers"] in ("comma", "thousands") else {}
    try:
        recordings = read(as_csv(rows, **style))
    except UnreadableFileError as error:
        assert faults["order"] == "shuffled", error
        assert any(
            cause in str(error) for cause in ("sort the rows by time", "time column", "a row")
        ), error
        return
    flights = [flight for each in recordings for flight in find_flights(each)]
    if all(flight.undivided for flight in flights):
        assert flights
        assert "none" in faults["units"]
        return
    dated = faults["time"] != "counter"
    weeks = range(1 + (faults["cycles"] == "next week" and dated))
    assert [each.start for each in recordings] == [
        START + timedelta(weeks=w) if dated else None for w in weeks
    ]
    found, true = [approach for flight in flights for approach in flight.approaches], landing()
    place = (None, None) if faults["without"] == (LAT, LON) else (true.airport, true.runway.name)
    assert [(a.kind, a.airport, a.runway and a.runway.name) for a in found] == [
        ("landing", *place) for _ in weeks
    ]
    assert [a.touchdown_s for a in found] == pytest.approx([true.touchdown_s] * len(found), abs=10)
