import io

import numpy as np

from flightsift.formats import dashlink_names, garmin_columns, read_recording
from flightsift.recording import Parameter
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.packing import pack_recording, unpack_recording
from harness.samples import jet


def parameter(name, values):
    return Parameter(name, name, None, 1.0, np.arange(len(values), dtype=float), np.array(values))


def test_every_mapped_name_is_in_the_catalogue():
    mapped = {name for name, _ in garmin_columns.COLUMNS.values()} | {
        *dashlink_names.NAMES.values()
    }
    assert mapped <= CATALOGUE.keys()


def test_a_heading_is_interpolated_the_short_way_round():
    assert parameter("heading", [350.0, 10.0]).at(np.array([0.25, 0.75])).tolist() == [355, 5]


def test_a_discrete_is_held_not_interpolated():
    assert parameter("gear_down", [0.0, 1.0]).at(np.array([0.9, 1.0])).tolist() == [0, 1]


def test_a_short_dropout_is_bridged_and_a_long_one_is_not():
    airspeed = parameter("airspeed", [60, np.nan, 62, *[np.nan] * 10, 70])
    assert np.array_equal(airspeed.at(np.array([1.0, 2, 7])), [61, 62, np.nan], equal_nan=True)


def test_a_recording_is_stored_without_loss_and_can_be_read_in_part():
    recording = read_recording(jet().data)
    packed = pack_recording(recording)
    restored = unpack_recording(io.BytesIO(packed))
    assert vars(restored) | {"parameters": 0} == vars(recording) | {"parameters": 0}
    for before, after in zip(recording.parameters, restored.parameters, strict=True):
        assert (before.source, before.unit, before.rate_hz) == (
            after.source,
            after.unit,
            after.rate_hz,
        )
        assert np.array_equal(before.values, after.values, equal_nan=True)
        assert np.array_equal(before.times, after.times)
    part = unpack_recording(io.BytesIO(packed), ["airspeed", "ACID"])
    assert [p.source for p in part.parameters] == ["CAS", "ACID"]
