from dataclasses import replace

import numpy as np
import pytest

from flightsift.detectors.history.shifts import find_shifts
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.formats import read_recording
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import DETECTORS
from harness.samples import signals_of

COLUMNS = [Column("oil_pressure_1", "E1 OilP", "psi"), Column("oil_temperature_1", "OilT", "degC")]
LAYOUT = Layout(1, COLUMNS, np.array([55.0, 60.0]), np.array([80.0, 100.0]))


def shifts(pressures, temperatures=0.0, scatter=0.6, repairs=()):
    noise = np.random.default_rng(0).normal(0, scatter, (len(pressures), 2))
    offsets = np.column_stack(np.broadcast_arrays(pressures, temperatures)) + noise
    flights = [{k: v for k, v in zip(LAYOUT.keys, row, strict=True) if v == v} for row in offsets]
    return find_shifts(LAYOUT, flights, {"oil_pressure_1": repairs})


def test_a_long_drift_is_one_shift_that_stays_where_it_was_noticed():
    drift = np.concatenate([np.zeros(10), np.linspace(0, -15, 40)])
    [early], [late] = shifts(drift[:35]), shifts(drift)
    assert early.noticed == late.noticed < 30
    assert (late.first, late.size) == (pytest.approx(11, abs=2), pytest.approx(-15, abs=1))
    finding = late.finding(0, 900)
    assert finding.summary.startswith("Oil pressure drifted to 15 psi low over ")
    assert (finding.lane, finding.parameters, finding.weight) == ("maintenance", ["E1 OilP"], 2)


def test_a_step_is_dated_and_ends_when_it_is_mended_and_a_second_is_another():
    first, second = shifts(np.repeat([0, -10, 0, 10], 6))
    assert (first.first, first.last, first.ended) == (6, 11, True)
    assert (second.first, second.last, second.ended) == (18, 23, False)
    assert first.size == pytest.approx(-10, abs=1)
    assert "stepped to" in first.summary and "psi low for 6 flights" in first.summary
    assert first.summary.endswith("and has since come back.")


def test_a_parameter_starts_afresh_at_its_repair_and_the_repairs_step_blames_no_partner():
    pressures = np.repeat([0, -10, 6], 8)
    [shift] = shifts(pressures, -0.9 * pressures, repairs=[16])
    assert (shift.first, shift.last, shift.ended) == (8, 15, False)
    assert shift.summary.endswith("until a repair.")
    renewed = np.repeat([0, 10], 8)
    assert shifts(renewed, -0.9 * renewed, repairs=[8]) == []
    [later] = shifts(np.repeat([0, 10, 0], 8), repairs=[8])
    assert (later.first, round(later.size)) == (16, -10)


def test_a_fault_that_outlasts_its_repair_is_not_taken_for_the_new_normal():
    before, after = shifts(np.repeat([0, -10, -10], 6), repairs=[11, 12])
    assert (before.repaired, after.unmended, after.first, after.noticed) == (True, True, 12, 14)
    assert after.summary.startswith("Oil pressure still read 10 psi low after its repair")


@pytest.mark.parametrize(
    "pressures",
    [np.zeros(300), np.full(20, -12), [0] * 8 + [-20, -20] + [0] * 3, [0, 0, -10, -10, -10], []],
    ids=["steady", "always low", "two odd flights", "too few", "none"],
)
def test_what_is_no_change_in_the_aircraft_is_not_reported(pressures):
    assert shifts(np.array(pressures), scatter=1.2) == []


def test_flights_without_the_parameter_are_passed_over():
    [shift] = shifts(np.array([0, np.nan, 0, 0, np.nan, -10, -10, np.nan, -10]))
    assert (shift.first, shift.noticed) == (5, 8)


def test_a_partner_that_only_mirrors_a_shift_is_not_reported_but_one_of_its_own_is():
    step = np.repeat([0.0, -12, -12, -12], 8)
    assert [shift.column for shift in shifts(step, -0.8 * step)] == COLUMNS[:1]
    assert {shift.column for shift in shifts(step, np.repeat([0, 0, 0, 15], 8))} == set(COLUMNS)


@pytest.mark.slow
def test_a_drift_planted_across_a_real_cessnas_flights_is_one_shift(data):
    recordings = [read_recording(p.read_bytes()) for p in data.glob("c172-g1000/2E90B4BED/*")]
    flights = [f for r in sorted(recordings, key=lambda r: r.start) if (f := signals_of(r))]
    trained = DETECTORS["stc"].create(Choices()).learn(flights)
    scanner, layout = (
        DETECTORS["stc"].create(Choices()).scanner(trained.baseline),
        trained.baseline.layout,
    )

    def found(last_psi):
        planted = [
            replace(
                flight, values=flight.values + psi * (np.array(flight.keys) == "oil_pressure_1")
            )
            for flight, psi in zip(flights, np.linspace(0, last_psi, len(flights)), strict=True)
        ]
        return find_shifts(layout, [scanner.scan(flight).offsets for flight in planted])

    [shift] = found(-10)
    assert shift.summary.startswith("Oil pressure drifted to ")
    assert shift.size == pytest.approx(-10, abs=2.5)
    assert found(0) == []
