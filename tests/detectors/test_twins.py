from dataclasses import replace

import numpy as np
import pytest

from flightsift.formats import read_recording
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import DETECTORS
from harness.samples import signals_of

pytestmark = pytest.mark.slow


def scaled(flight, key, factor, start_s=0, end_s=np.inf):
    faulty = ((flight.times >= start_s) & (flight.times < end_s))[:, None]
    faulty = faulty & (np.array(flight.keys) == key)
    return replace(flight, values=np.where(faulty, factor * flight.values, flight.values))


@pytest.fixture(scope="module")
def jets(data):
    return [signals_of(read_recording(p.read_bytes())) for p in sorted(data.glob("dashlink/*.mat"))]


@pytest.mark.parametrize(("detector", "factor"), [("stc", 0.85), ("davac", 0.75)])
def test_a_real_jets_engine_that_burns_less_than_the_others_is_named(jets, detector, factor):
    scanner = (
        DETECTORS[detector]
        .create(Choices())
        .scanner(DETECTORS[detector].create(Choices()).learn(jets[1:]).baseline)
    )
    for key, span in ("fuel_mass_flow_2", (1500, 2100)), ("fuel_mass_flow_3", ()):
        assert scanner.scan(scaled(jets[0], key, factor, *span)).alarms[0].keys[0] == key


def test_a_real_twins_engine_shutdown_is_set_aside_and_a_split_names_its_engine(field):
    flight = signals_of(read_recording((field / "ordinary/pa44-export.csv").read_bytes()))
    scanner = (
        DETECTORS["stc"]
        .create(Choices())
        .scanner(DETECTORS["stc"].create(Choices()).learn([flight]).baseline)
    )
    scan = scanner.scan(flight)
    assert np.isnan(scan.ratios[(flight.times > 2850) & (flight.times < 3400)]).all()
    assert "during and after flight on unequal power" in scan.notes[0]
    for key, factor in ("oil_pressure_1", 0.85), ("oil_pressure_2", 1.15):
        alarms = scanner.scan(scaled(flight, key, factor, 5300, 5900)).alarms
        assert [a.keys[0] for a in alarms if a.start_s < 5900 and a.end_s > 5300] == [key]
        [fault] = [f for alarm in alarms for f in alarm.faults if f.key == key]
        twins = sorted([key, *fault.recovered_from])
        assert (fault.recovered_by, twins) == ("twins", ["oil_pressure_1", "oil_pressure_2"])
