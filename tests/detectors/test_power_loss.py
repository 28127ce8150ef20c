import numpy as np
import pytest

from tests.detectors.flown import CRUISE, HEIGHT, Flown, T, between

CLIMB = between(72, 130)


def losses(flown):
    return [each.summary for each in flown.check().found if each.event == "power_loss"]


def with_levers(flown, *pulled):
    for engine in (1, 2):
        lever = np.interp(T, [0, 150, 151, 330, 600], [70, 70, 60, 58, 40])
        flown.traces[f"power_lever_{engine}"] = np.where(CRUISE & (engine in pulled), 10, lever)
    return flown


def fading(flown, during, *engines):
    for e in engines:
        flown.scale(during, **{f"n1_{e}": 0.6, f"fuel_mass_flow_{e}": 0.35, f"egt_{e}": 0.8})
    return flown


def twin(flown):
    flown.traces["manifold_pressure_1"] = 12 + 14.0 * between(20, 600)
    for name in ("rpm_1", "fuel_flow_1", "manifold_pressure_1", "egt_1_1", "egt_1_2"):
        flown.traces[name.replace("_1", "_2", 1)] = flown.traces[name]
    return flown


def test_a_partial_loss_after_take_off_is_told_with_its_height_and_what_followed():
    flown = Flown("light").scale(between(72, 600), rpm_1=0.8, fuel_flow_1=0.5)
    assert losses(flown.change(departure="XXXX")) == [
        "Power loss: the engine lost about 50% of the power at 290 ft and 80 kt, 12 s after "
        "lift-off. It turned back and landed at XXXX 9 min later."
    ]


@pytest.mark.parametrize(
    ("factors", "sign"),
    [
        ({"fuel_flow_1": 0, "egt_1_1": 0.3, "egt_1_2": 0.3}, "the fuel flow stopped"),
        ({"rpm_1": 0.6, "fuel_flow_1": 0.6, "egt_1_1": 0.3, "egt_1_2": 0.3}, "exhaust went cold"),
        ({"rpm_1": 0.85, "fuel_flow_1": 0.85, "egt_1_1": 0.8, "egt_1_2": 0.8}, "closing throttle"),
        ({"rpm_1": 0, "oil_pressure_1": 0}, "the propeller stopped"),
    ],
)
def test_in_the_cruise_a_piston_engine_fails_in_ways_that_a_throttle_cannot_mimic(factors, sign):
    [told] = losses(Flown("light").scale(CRUISE, **factors))
    assert sign in told and "Power came back after" in told


def test_a_cylinder_that_stops_firing_slows_the_engine_and_a_failed_probe_does_not():
    cooling = np.interp(T, [200, 212], [700, 150])
    probe = Flown("light").set("egt_1_2", CRUISE, cooling)
    assert losses(probe) == []
    assert "a cylinder stopped firing" in losses(probe.scale(between(203, 230), rpm_1=0.94))[0]


def test_a_probe_that_always_reads_low_is_no_dead_cylinder_as_the_throttle_closes():
    flown = Flown("light").set("egt_1_2", T > 0, np.interp(T, [500, 506], [420, 200]))
    assert losses(flown.scale(between(500, 600), rpm_1=0.5, fuel_flow_1=0.2)) == []


@pytest.mark.parametrize("during", [CLIMB, CRUISE], ids=["climb", "cruise"])
@pytest.mark.parametrize(
    ("kind", "name"),
    [("light", "rpm_1"), ("light", "fuel_flow_1"), ("jet", "n1_1"), ("jet", "fuel_mass_flow_2")],
)
def test_a_sensor_that_fails_alone_is_no_loss_of_power(kind, name, during):
    assert losses(Flown(kind).set(name, during, 0)) == []


def test_levelling_off_in_the_circuit_and_an_idle_descent_are_no_emergencies():
    flown = Flown("light").set("altitude_msl", T > 0, np.minimum(HEIGHT, 800))
    flown.scale(between(92, 500), rpm_1=0.8, fuel_flow_1=0.4)
    assert losses(flown.scale(between(500, 600), rpm_1=0.4, fuel_flow_1=0.12)) == []


@pytest.mark.parametrize(("gained_kt", "named"), [(0, True), (20, False)])
def test_creeping_upward_after_a_level_off_is_no_loss_if_speed_builds_too(gained_kt, named):
    creeping = np.minimum(HEIGHT, np.interp(T, [92, 152], [800, 1000]))
    flown = Flown("light").set("altitude_msl", T > 0, creeping)
    flown.scale(between(92, 600), rpm_1=0.8, fuel_flow_1=0.4)
    flown.traces["airspeed"] += np.interp(T, [92, 100, 300, 330], [0, gained_kt, gained_kt, 0])
    assert bool(losses(flown)) is named


@pytest.mark.parametrize(("left", "named"), [(0.8, False), (0.55, True)])
def test_a_jet_with_no_levers_may_reduce_to_climb_thrust_but_not_much_further(left, named):
    flown = Flown()
    for e in (1, 2):
        flown.scale(between(95, 600), **{f"n1_{e}": left**0.4, f"fuel_mass_flow_{e}": left})
    assert bool(losses(flown)) is named


@pytest.mark.parametrize(("engines", "who"), [((2,), "engine 2"), ((1, 2), "both engines")])
def test_a_lever_tells_a_failure_from_a_reduction(engines, who):
    [told] = losses(with_levers(fading(Flown(), CRUISE, *engines)))
    assert told.startswith(f"Power loss: {who} lost about 70%") and "lever had not moved" in told
    assert losses(with_levers(fading(Flown(), CRUISE, *engines), *engines)) == []


def test_levers_that_rest_in_a_detent_prove_nothing():
    flown = fading(Flown(), CRUISE, 1, 2)
    for engine in (1, 2):
        flown.traces[f"power_lever_{engine}"] = np.interp(T, [90, 91, 595, 596], [45, 25, 25, 0])
    assert losses(flown) == []


@pytest.mark.parametrize(
    ("trains", "during", "event"),
    [
        (True, CRUISE, "simulated_engine_failure"),
        (False, CRUISE, "power_loss"),
        (True, between(66, 130), "power_loss"),
    ],
)
def test_a_twins_closed_throttle_is_practice_only_at_height_in_a_fleet_that_trains(
    trains, during, event
):
    flown = twin(Flown("light")).training(trains)
    flown.scale(during, manifold_pressure_2=0.4, fuel_flow_2=0.2, rpm_2=0.8)
    keys = {"simulated_engine_failure", "power_loss"}
    assert [each.event.key for each in flown.check().events if each.event.key in keys] == [event]


def test_a_singles_empty_second_engine_is_never_named():
    flown = Flown("light")
    flown.traces |= {"rpm_2": 0 * T, "fuel_flow_2": 0 * T}
    assert losses(flown) == []
    assert "the engine lost" in losses(flown.scale(CLIMB, rpm_1=0.8, fuel_flow_1=0.5))[0]


@pytest.mark.parametrize(("flow", "named"), [(1.0, True), (1.3, False)])
def test_behind_a_governor_only_the_exhaust_cools_as_it_does_for_a_richer_mixture(flow, named):
    flown = Flown("light")
    flown.traces["manifold_pressure_1"] = 12 + 14.0 * between(20, 600)
    found = losses(flown.scale(CRUISE, egt_1_1=0.8, egt_1_2=0.8, fuel_flow_1=flow))
    assert ["lost some power" in each for each in found] == [True] * named


def test_enriching_a_lean_mixture_while_throttling_back_is_no_loss():
    flown = Flown("light").scale(between(150, 200), egt_1_1=1.22, egt_1_2=1.22)
    assert (
        losses(flown.scale(CRUISE, rpm_1=0.85, fuel_flow_1=0.55, egt_1_1=0.97, egt_1_2=0.97)) == []
    )


def test_a_level_off_in_a_gap_and_a_throttle_closed_and_opened_again_are_no_losses():
    flown = Flown("light").scale(between(92, 600), rpm_1=0.8, fuel_flow_1=0.4)
    assert len(losses(flown)) == 1
    assert losses(flown.set("altitude_msl", between(96, 140), np.nan)) == []
    flown = Flown("light").scale(between(200, 208), rpm_1=0.5, fuel_flow_1=0.12)
    flown.scale(between(208, 230), rpm_1=0.85, fuel_flow_1=0.5)
    assert losses(flown.scale(between(203, 216), egt_1_1=0.7, egt_1_2=0.7)) == []
