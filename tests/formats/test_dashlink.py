import io
from datetime import UTC, datetime

import numpy as np
import pytest
import scipy.io

from flightsift.formats import UnreadableFileError, read_recording
from harness.samples import jet


def mat(**variables):
    sink = io.BytesIO()
    scipy.io.savemat(sink, variables)
    return sink.getvalue()


def channel(values, rate=1, unit=""):
    return {"data": np.array(values).reshape(-1, 1), "Rate": rate, "Units": unit}


def test_narrow_integers_do_not_wrap_when_a_switch_is_inverted():
    recording = read_recording(mat(WOW=channel(np.array([0, 1, 2], dtype=np.uint8))))
    assert np.array_equal(recording.get("on_ground").values, [1, 0, np.nan], equal_nan=True)


def test_an_airbrake_dropout_is_masked_but_a_real_deployment_is_kept():
    recording = read_recording(mat(ABRK=channel([120, 60, 120, 90, 60, 60, 60, 120], unit="DEG")))
    opening = [0, np.nan, 0, 30, 60, 60, 60, 0]
    assert np.array_equal(recording.get("airbrake").values, opening, equal_nan=True)


def test_an_impossible_year_gives_no_date():
    clock = {"DATE_YEAR": 2165, "DATE_MONTH": 1, "DATE_DAY": 1, "GMT_HOUR": 1, "GMT_MINUTE": 1}
    variables = {name: channel([value] * 3) for name, value in clock.items()}
    recording = read_recording(mat(GMT_SEC=channel([1, 2, 3]), WOW=channel([0] * 3), **variables))
    assert recording.start is None
    assert recording.notes == ["the date is unknown: the recorded one is impossible"]


def test_other_and_damaged_matlab_files_are_refused():
    with pytest.raises(UnreadableFileError, match="neither a struct of data and Rate"):
        read_recording(mat(x=np.eye(3)))
    with pytest.raises(UnreadableFileError, match="damaged or cut short"):
        read_recording(jet().data[:-100])


def test_a_simulated_file_says_so_itself():
    assert read_recording(jet().data).simulated


def test_a_real_flight_keeps_each_rate_and_loses_its_dropouts(real):
    recording = real("652200111131616.mat")
    assert (recording.tail, recording.simulated) == ("652", False)
    assert recording.start == datetime(2001, 11, 13, 16, 16, 12, tzinfo=UTC)
    assert len(recording.parameters) == 186
    assert {p.rate_hz for p in recording.parameters} == {0.25, 1, 2, 4, 8, 16}
    load = recording.get("normal_acceleration")
    assert 0.02 < 1 - load.valid.mean() < 0.04
    assert np.nanmin(load.values) > 0.5
    assert np.nanmin(recording.get("oil_temperature_1").values) > -30
    assert np.nanmin(recording.get("rudder").values) > -30


def test_real_switches_read_one_when_the_thing_they_name_is_so(real):
    recording = real("652200111131616.mat")
    parked, cruising = np.array([0.0]), np.array([1500.0])
    for name in ("on_ground", "gear_down"):
        assert (recording.get(name).at(parked), recording.get(name).at(cruising)) == (1, 0)
    for name in ("windshear_warning", "terrain_warning", "hydraulic_low_1"):
        assert recording.get(name).at(cruising) == 0
    assert np.isnan(recording.get("radio_height").at(cruising))
