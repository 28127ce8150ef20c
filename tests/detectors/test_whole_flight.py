import io
import re
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score, f1_score

from flightsift.detectors import Level
from flightsift.detectors.davac import network
from flightsift.detectors.davac import training as davac_training
from flightsift.detectors.davac.diagnosis import changed_edges
from flightsift.detectors.davac.scanner import DavacScanner
from flightsift.detectors.davac.sentence import summarise
from flightsift.detectors.shared.descent import restored
from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.excursions import Excursion
from flightsift.detectors.shared.whole_flight.layout import choose_layout
from flightsift.detectors.shared.whole_flight.limits import fit_limits
from flightsift.detectors.shared.whole_flight.scan import Alarm, Change, Fault, Scan
from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.detectors.stc import training as stc_training
from flightsift.detectors.stc.mic import mic
from flightsift.detectors.stc.scanner import StcScanner
from flightsift.formats import read_recording
from flightsift.simulation.signal_faults import SignalFault
from harness import granger
from harness.samples import rig_table, signals_of


def rig(seed, fault=None, **options):
    return signals_of(read_recording(rig_table(seed, fault, **options)))


NORMAL = [rig(seed) for seed in range(9)]
DRIFT = SignalFault("pressure", "drift", 400, 899, 7)


@pytest.fixture(scope="module")
def stc():
    return StcScanner(WholeFlightBaseline.load(*stc_training.train(NORMAL).baseline.dump()))


@pytest.fixture(scope="module")
def davac():
    trained = davac_training.train(NORMAL, design=network.Design(steps=300))
    return DavacScanner(WholeFlightBaseline.load(*trained.baseline.dump()))


@pytest.mark.parametrize("shape", [lambda x: 3 * x, np.square, lambda x: np.sin(9 * x), np.sign])
def test_mic_is_one_for_any_noiseless_function(shape):
    x = np.random.default_rng(0).uniform(-1, 1, 600)
    x = np.concatenate([x, -x])
    assert mic(x, shape(x)) == mic(shape(x), x) == pytest.approx(1, abs=0.03)


def test_mic_falls_with_noise_and_ignores_scale():
    x, noise = np.random.default_rng(0).normal(size=(2, 600))
    values = [mic(x, x + size * noise) for size in (0.1, 0.5, 1.5)] + [mic(x, noise)]
    assert values == sorted(values, reverse=True)
    assert values[-1] < 0.2
    assert mic(np.exp(x), x + noise) == mic(x, x + noise)
    assert mic(x, np.ones(600)) == 0


def test_clocks_and_wrapping_headings_are_not_modelled():
    def with_extras(flight):
        extras = np.column_stack([flight.times, 7 * flight.times % 360])
        columns = [*flight.columns, *(Column(key, key, None) for key in ("clock", "heading"))]
        return replace(flight, columns=columns, values=np.hstack([flight.values, extras]))

    assert {"clock", "heading"}.isdisjoint(choose_layout([with_extras(f) for f in NORMAL]).keys)


def test_long_normal_flights_are_not_flagged_for_their_length():
    rng = np.random.default_rng(0)
    limits = fit_limits([rng.normal(size=(2000, 20)) for _ in range(12)], np.zeros(20))
    assert limits.ratios(rng.normal(size=(20_000, 20))).max() < 1


def test_only_parameters_with_relatives_are_monitored(stc):
    monitored = {stc.layout.keys[group.target] for group in stc.model(None).monitored}
    assert monitored == {"demand", "flow", "pressure", "heat", "current"}


def test_normal_flights_are_seldom_flagged(stc, davac):
    for detector in (stc, davac):
        levels = [detector.scan(rig(seed)).level for seed in range(20, 40)]
        assert levels.count(Level.NORMAL) >= 16
        assert levels.count(Level.PROBABLE) <= 2


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (SignalFault("flow", "bias", 300, 419, 8), r"flow read (8|7\.\d|8\.\d) high for 2 min\."),
        (SignalFault("demand", "bias", 0, 899, -1.5), r"demand read 1\.\d low for 15 min\."),
        (SignalFault("heat", "stuck", 300, 600), r"heat stuck at"),
        (SignalFault("current", "spike", 300, 400, 4), r"current jumped briefly"),
        (DRIFT, r"pressure drifted to \S+ high"),
    ],
)
def test_a_fault_is_blamed_on_its_own_parameter_and_recovered(stc, fault, words):
    flight, truth = rig(20, fault), rig(20).take([fault.key])[:, 0]
    scan = Scan.unpack(io.BytesIO(stc.scan(flight).pack()))
    [finding] = scan.findings()
    assert finding.parameters == [fault.key]
    assert re.match(words, finding.summary), finding.summary
    before, after = (
        np.abs(v - truth).mean()
        for v in (flight.take([fault.key])[:, 0], scan.recovered(fault.key))
    )
    assert after < 0.3 * before


def test_the_regression_says_that_it_recovered_from_every_other_recorded_parameter(stc):
    flight = rig(20, SignalFault("flow", "bias", 300, 600, 25), without=["heat"])
    [fault] = Scan.unpack(io.BytesIO(stc.scan(flight).pack())).alarms[0].faults
    assert fault.recovered_by == "plain"
    assert set(fault.recovered_from) == set(stc.layout.keys) - {"flow", "heat"}


def test_a_fault_in_an_unmonitored_input_is_not_blamed_on_the_monitored_one():
    detector = StcScanner(stc_training.train(NORMAL, monitored=["flow"]).baseline)
    scan = detector.scan(rig(20, SignalFault("demand", "bias", 300, 420, 3)))
    assert [finding.parameters for finding in scan.findings()] == [["demand"]]


def test_a_parameter_that_never_moves_is_one_finding_and_upsets_no_other(stc, davac):
    flight = rig(20, SignalFault("flow", "stuck", 0, 900))
    [finding] = stc.scan(flight).findings()
    assert finding.summary.endswith("for the whole flight.")
    assert davac.scan(flight).notes == ["flow never moves on this flight, and is left out."]


def test_a_dead_probe_is_reported_and_the_rest_is_still_scored(stc, davac):
    flight = rig(20, SignalFault("flow", "bias", 300, 600, 25), without=["heat"])
    dead = "heat recorded nothing for the whole flight, and was not monitored."
    fault, blank = Scan.unpack(io.BytesIO(stc.scan(flight).pack())).findings()
    assert (fault.parameters, blank.summary, blank.lane) == (["flow"], dead, "data")
    scan = davac.scan(flight)
    assert (scan.notes, "flow" in scan.alarms[0].keys[:2]) == ([dead], True)
    assert stc.scan(rig(20, without=["demand"])).alarms == []


def test_a_blank_stretch_hides_no_fault_in_another_parameter(stc):
    flight = rig(20, SignalFault("flow", "bias", 300, 419, 12))
    flight.values[250:500, flight.keys.index("demand")] = np.nan
    scan = stc.scan(flight)
    assert [(alarm.keys, round(alarm.start_s, -1)) for alarm in scan.alarms] == [(["flow"], 300)]
    assert scan.notes == ["demand recorded nothing for 4 min, and was not monitored then."]


@pytest.mark.slow
def test_the_autoencoders_learn_a_curved_relation_that_the_regression_misses():
    def curved(flight):
        flight = replace(flight, values=flight.values.copy())
        demand = flight.take(["demand"])[:, 0]
        flight.values[:, flight.keys.index("noise")] = np.abs(demand)
        return flight

    def error(form, steps):
        normal, flight = [curved(each) for each in NORMAL[:6]], curved(rig(20))
        detector = StcScanner(
            stc_training.train(normal, 0, ["noise"], steps=steps, form=form).baseline
        )
        values = detector.layout.read(flight)
        errors = values - detector.model(None).expected(values)
        return np.nanmean(np.abs(errors[:, detector.layout.keys.index("noise")]))

    assert error("adapted", 80) < 0.9 * min(error("plain", None), error("adapted", 1))


def test_missing_parameters_or_too_little_data_give_a_reason(stc, davac):
    for detector in (stc, davac):
        with pytest.raises(NotScorableError, match=r"needs .*heat.*, which this flight lacks"):
            detector.scan(rig(20, without=["heat", "flow", "current", "pressure"]))
    for train in (stc_training.train, davac_training.train):
        with pytest.raises(NotScorableError, match=r"needs 1,000 s of flight .* there are 899 s"):
            train(NORMAL[:1])


@pytest.mark.parametrize(
    ("keys", "lasted_s", "weight"),
    [
        (["airspeed"], 600, 1.2),
        (["airspeed"], 3600, 0.8),
        (["oil_pressure_1"], 3600, 1.2),
        (["airspeed", "pitch", "vertical_speed", "angle_of_attack", "n1_1"], 600, 0.3),
    ],
)
def test_what_wind_or_other_flying_may_explain_weighs_less(keys, lasted_s, weight):
    faults = [Fault(key, [(0, lasted_s)], "", []) for key in keys]
    assert Alarm(0, lasted_s, 2.4, "", keys, faults).weight == weight


def test_training_is_repeatable():
    design = network.Design(steps=10)
    for train in (
        lambda seed: stc_training.train(NORMAL[:3], seed, ["flow"], steps=2, form="adapted"),
        lambda seed: davac_training.train(NORMAL[:3], seed, design=design),
    ):
        assert train(1).baseline.dump() == train(1).baseline.dump() != train(2).baseline.dump()


def test_the_sentence_tells_of_the_parameter_that_raised_the_alarm(davac):
    first, second, raised = davac.layout.keys[:3]
    lead = Excursion(2, [(0, 30)], 2.0)
    changes = [Change(first, second, 1.0, "Elsewhere."), Change(first, raised, 0.5, "Here.")]
    errors = np.ones((30, len(davac.layout.keys)))
    told, untold = (summarise(davac.layout, lead, some, errors) for some in (changes, changes[:1]))
    assert re.fullmatch(rf"{raised} ran \S+ higher than usual for {first}, over 30 s\.", told)
    assert untold.startswith(f"{raised} stopped following")


def test_a_drift_is_diagnosed_and_raises_the_flight_score(davac):
    scan = davac.scan(rig(20, DRIFT))
    [alarm] = scan.alarms
    assert (scan.level, scan.leading, alarm.changes[0].effect) == (
        Level.PROBABLE,
        "pressure",
        "pressure",
    )
    assert "higher than usual for" in alarm.summary
    assert scan.score > 3 * davac.scan(rig(20)).score
    before, during = (davac.diagnose(rig(20, DRIFT), *span) for span in [(50, 300), (700, 890)])
    assert before.ratio < 1 < during.ratio
    assert during.changes[0].effect == "pressure"


def test_the_graph_and_its_changes_are_recovered_from_the_papers_simulation():
    rng = np.random.default_rng(0)
    normal = granger.random_graph((4, 10, 6), rng)
    anomalous = granger.with_extra_edges(normal, 0.3, rng)
    weights, _ = network.fit([granger.series(normal, 6000, rng)], 0, steps=500)
    others = ~np.eye(20, dtype=bool)
    strengths = np.linalg.norm(weights["graph"], axis=0)
    assert average_precision_score(normal.edges[others], strengths[others]) > 0.7
    assert (strengths == 0).any()
    windows = np.lib.stride_tricks.sliding_window_view(
        granger.series(anomalous, 1000, rng), network.PAST + network.AHEAD, axis=0
    )
    moved = changed_edges(restored(network.Network(20), weights), windows, np.ones(20))
    assert average_precision_score((anomalous.edges != normal.edges).ravel(), moved.ravel()) > 0.6


def test_the_bias_in_thor_flight_93_is_found_named_and_recovered(real):
    normal, biased, clean = (
        signals_of(real(f"flight93_{part}.csv"), 5) for part in ("baseline", "bias", "clean")
    )
    detector = StcScanner(stc_training.train([normal]).baseline)
    scan, during = detector.scan(biased), biased.times >= 40
    assert [finding.parameters for finding in scan.findings()] == [["navvd"]]
    assert f1_score(during, scan.faulty("navvd")) >= 0.98
    assert np.abs(scan.recovered("navvd") - clean.take(["navvd"])[:, 0])[during].mean() <= 0.25
    assert detector.scan(clean).level != Level.PROBABLE
