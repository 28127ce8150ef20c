import numpy as np

from flightsift.recording import Parameter
from flightsift.recording.quality import frozen


def test_a_held_engine_value_is_frozen_unless_it_is_at_idle():
    times = np.arange(600.0)
    flow = np.random.default_rng(0).uniform(4, 14, len(times))
    flow[100:160], flow[300:360] = flow.min() + 0.05, 9
    parameter = Parameter("FF", "fuel_flow_1", "gal/h", 1, times, flow)
    assert frozen(parameter, 0, 600) == [(300, 359)]
