"""A simulated jet's flight as a table, for tests to rewrite as other people's exports have it."""

import functools

import numpy as np
import pandas as pd

from flightsift.formats import read_recording, read_recordings
from flightsift.segmentation import find_flights
from harness.samples import START, jet

LAT, LON, ALT = "Latitude (deg)", "Longitude (deg)", "Altitude (ft)"
IAS, GS, VS, VRTG = "IAS (kt)", "Ground Speed (kt)", "Vertical Speed (fpm)", "VRTG (g)"
_COLUMNS = {
    LAT: "latitude",
    LON: "longitude",
    ALT: "altitude_baro",
    IAS: "airspeed",
    GS: "ground_speed",
    VS: "vertical_speed",
    "Pitch (deg)": "pitch",
    "Roll (deg)": "roll",
    VRTG: "normal_acceleration",
}


@functools.cache
def flown():
    return read_recording(jet().data)


def sampled(name, offset_s=0.0):
    seconds = np.arange(int(flown().duration_s)) + offset_s
    return flown().get(name).at(seconds).round(6 if name.endswith("itude") else 3)


def table(start=START):
    """One row a second, under names with units."""
    columns = pd.DataFrame({source: sampled(name) for source, name in _COLUMNS.items()})
    columns.insert(0, "time", start + pd.to_timedelta(np.arange(len(columns)), "s"))
    return columns


def as_csv(rows, **options):
    return rows.to_csv(index=False, **options).encode()


def read(rows, **options):
    return read_recordings(rows if isinstance(rows, bytes) else as_csv(rows, **options))


def approaches(rows):
    return [a for each in read(rows) for flight in find_flights(each) for a in flight.approaches]


@functools.cache
def landing():
    [flight] = find_flights(flown())
    return flight.approaches[-1]


def lands_as_flown(rows, times=1, within_s=5, placed=True):
    """Whether it has the flight's one landing, so many times, and no other approach."""
    found, true = approaches(rows), landing()
    place = (true.airport, true.runway.name) if placed else (None, None)
    return len(found) == times and all(
        (each.kind, each.airport, each.runway and each.runway.name) == ("landing", *place)
        and abs(each.touchdown_s - true.touchdown_s) <= within_s
        for each in found
    )


def sexagesimal(degrees, pattern, letters):
    """`pattern` may use d, m, s, minutes (with decimals), sign and letter."""

    def spell(value):
        d, minutes = divmod(abs(value) * 60, 60)
        parts = {"d": int(d), "m": int(minutes), "s": minutes % 1 * 60, "minutes": minutes}
        return pattern.format(**parts, sign="-" * (value < 0), letter=letters[value < 0])

    return degrees.map(spell)


def side_by_side(rows, source, quantity, names):
    """Put a second's samples of one column beside each other, under these names."""
    samples = [sampled(quantity, place / len(names))[: len(rows)] for place in range(len(names))]
    beside = pd.DataFrame(np.column_stack(samples), columns=names, index=rows.index)
    return pd.concat([rows.drop(columns=source), beside], axis=1)
