"""The forms that are called the papers' have the papers' structure."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from flightsift.detectors.davac import published as davac
from flightsift.detectors.davac import training as davac_training
from flightsift.detectors.davac.scanner import DavacScanner
from flightsift.detectors.nadca import fitting, network
from flightsift.detectors.nadca.baseline import AxisModel, LandingBaseline
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.sensors import Axis
from flightsift.detectors.nadca.training import SIZES
from flightsift.detectors.shared import descent
from flightsift.detectors.shared.lstm import run_lstm
from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.stc import published as stc
from flightsift.detectors.stc import training as stc_training
from flightsift.detectors.stc.scanner import StcScanner
from flightsift.simulation.signal_faults import SignalFault
from tests.detectors.test_nadca import fault, found, landing
from tests.detectors.test_whole_flight import NORMAL, rig

HEIGHTS = ["altitude_msl", "altitude_baro", "radio_height"]
BIAS = SignalFault("flow", "bias", 300, 600, 25)


@pytest.fixture
def optimisers(monkeypatch):
    """The optimisers that were made, as (name, learning rate, weight decay)."""
    made, init = [], torch.optim.Optimizer.__init__

    def record(self, parameters, defaults):
        made.append((type(self).__name__, defaults["lr"], defaults["weight_decay"]))
        init(self, parameters, defaults)

    monkeypatch.setattr(torch.optim.Optimizer, "__init__", record)
    return made


@pytest.fixture
def squared_errors(monkeypatch):
    """The shape of the target in each call of the mean squared error."""
    shapes, loss = [], torch.nn.functional.mse_loss

    def record(found, target):
        shapes.append(tuple(target.shape))
        return loss(found, target)

    monkeypatch.setattr(torch.nn.functional, "mse_loss", record)
    return shapes


def spy_on_lstm(monkeypatch, module):
    calls = []

    def record(weights, inputs, **options):
        outputs, memories = run_lstm(weights, inputs, **options)
        calls.append((tuple(inputs.shape), tuple(outputs.shape), options.get("relu"), inputs))
        return outputs, memories

    monkeypatch.setattr(module, "run_lstm", record)
    return calls


def test_the_lstm_is_torchs_and_with_relu_follows_the_cells_equations():
    with descent.seeded(0):
        layers, inputs = torch.nn.LSTM(3, 5, 2), torch.randn(7, 4, 3)
    weights = descent.weights_of(layers)
    np.testing.assert_allclose(
        run_lstm(weights, inputs.numpy())[0], layers(inputs)[0].detach(), atol=1e-6
    )

    first = {name: each for name, each in layers.state_dict().items() if name.endswith("l0")}
    hidden = cell = torch.zeros(4, 5)
    for step in inputs:
        gates = step @ first["weight_ih_l0"].T + hidden @ first["weight_hh_l0"].T
        i, f, g, o = (gates + first["bias_ih_l0"] + first["bias_hh_l0"]).chunk(4, dim=1)
        cell = f.sigmoid() * cell + i.sigmoid() * g.relu()
        hidden = o.sigmoid() * cell.relu()
    arrays = {name: each.numpy() for name, each in first.items()}
    for outputs, _ in (
        run_lstm(first, inputs, relu=True, library=torch),
        run_lstm(arrays, inputs.numpy(), relu=True),
    ):
        np.testing.assert_allclose(outputs[-1], hidden, atol=1e-6)


@pytest.mark.parametrize(("cause", "effect"), [(0, 2), (1, 1)])
def test_in_davac_a_cause_reaches_an_effect_only_through_their_edge(cause, effect):
    with descent.seeded(0):
        model, past = davac.PublishedNetwork(4).requires_grad_(False), torch.randn(6, 4, 10)
    other = past.clone()
    other[:, cause] += 1
    assert not torch.equal(model(past)[:, effect], model(other)[:, effect])
    model.graph[cause, effect] = 0
    moved = (model(past) != model(other)).any(dim=(0, 2))
    assert moved.tolist() == [each != effect for each in range(4)]


def test_davacs_weights_are_those_of_equations_2_to_6():
    shapes = {n: w.shape for n, w in descent.weights_of(davac.PublishedNetwork(7)).items()}
    assert shapes == {
        "residual.0.weight": (20, 10),
        **{f"residual.{layer}.weight": (20, 20) for layer in range(1, 5)},
        "extract.weight": (50, 100),
        "extract.bias": (50,),
        "graph": (7, 7),
        "mix.weight": (50, 50),
        "mix.bias": (50,),
        "rows": (7, 50, 2),
    }


def test_davac_stops_early_with_no_negative_edge_and_diagnoses_on_a_copy(optimisers):
    noise = np.random.default_rng(0).normal(size=(300, 3))
    weights, losses = davac.fit([noise], 0)
    assert len(losses) < 100
    assert weights["graph"].min() >= 0
    normal = descent.restored(davac.PublishedNetwork(3), weights)
    moved = davac.changed_edges(normal, np.lib.stride_tricks.sliding_window_view(noise, 12, 0)[:3])
    assert moved.shape == (3, 3) and moved.max() > 0
    assert np.array_equal(normal.graph, weights["graph"])
    assert optimisers == [("Adam", 1e-3, 0)] * 2


def test_the_autoencoders_layers_are_those_of_table_2(monkeypatch):
    calls = spy_on_lstm(monkeypatch, stc)
    rebuilt = stc.PublishedAutoencoder(5).eval()(torch.rand(32, 8, 5))
    assert [call[:3] for call in calls] == [
        ((8, 32, given), (8, 32, made), True)
        for given, made in [(5, 16), (16, 8), (8, 16), (16, 5)]
    ]
    repeated = calls[2][3]
    assert (repeated == repeated[0]).all()
    assert rebuilt.shape == (32, 8, 5) and rebuilt.min() >= 0


def test_the_autoencoder_trains_for_30_epochs_as_in_section_4_1(optimisers, squared_errors):
    design = {
        "groups": [{"target": n, "related": [], "mics": [], "monitored": n == 0} for n in range(3)],
        "mic": [[1, 0.59, 0.6], [0.59, 1, 0.9], [0.6, 0.9, 1]],
    }
    piece = np.random.default_rng(0).normal(size=(32 + 7, 3))
    model = stc.PublishedReconstructor(design, [stc_training.fit_regression([piece])], 1)
    list(model.fit([piece], None, 0))
    assert model.columns == [0, 2]
    assert (optimisers, squared_errors) == ([("Adam", 3e-4, 0)], [(32, 8, 2)] * 30)


def test_nadcas_sizes_are_those_of_section_4_2():
    sizes = {axis: tuple(vars(size).values()) for axis, size in SIZES["paper"].items()}
    narrow = 3, 300, 15 - 1, 70
    assert sizes == {"along": (3, 440, 50 - 1, 32), "across": narrow, "height": narrow}


def small_paper_model(differences, epochs=2):
    model = AxisModel(HEIGHTS, {}, replace(SIZES["paper"][Axis.HEIGHT], cells=8, epochs=epochs), {})
    return replace(model, weights=fitting.fit(model, differences, None, 0, lambda _: None))


def test_nadca_trains_with_adam_relu_and_squared_error_on_windows_of_14_differences(
    monkeypatch, optimisers, squared_errors
):
    calls = spy_on_lstm(monkeypatch, network)
    small_paper_model(np.random.default_rng(0).normal(size=(1, 32 + 15, 3)))
    assert [call[:3] for call in calls] == [((14, 32, 3), (14, 32, 8), True)] * 2
    assert (optimisers, squared_errors) == ([("Adam", 1e-3, 0)], [(32, 3)] * 2)


def test_nadca_predicts_from_the_14_differences_before_and_from_no_other():
    differences = np.random.default_rng(0).normal(0, 500, (60, 3))
    predictor = network.PaperPredictor(small_paper_model(differences[None]), HEIGHTS)
    whole, states = predictor.steps(None, differences)
    np.testing.assert_allclose(predictor.steps(states[39], differences[40:])[0], whole[40:], 1e-4)
    differences[30, 0] += 500
    changed = (predictor.steps(None, differences)[0] != whole).any(axis=(1, 2))
    assert np.flatnonzero(changed).tolist() == list(range(31, 45))


@pytest.mark.slow
def test_a_stored_baseline_of_nadcas_form_names_a_faulty_sensor():
    heights = Checker().check(landing(), monitored=False).axes[Axis.HEIGHT]
    differences = np.diff(heights.recorded[:, [heights.sensors.index(s) for s in HEIGHTS]], axis=0)
    stored = LandingBaseline({Axis.HEIGHT: small_paper_model(differences[None], epochs=30)}).dump()
    check = Checker(LandingBaseline.load(*stored)).check(landing(fault("altitude_baro", "height")))
    assert found(check) == {("altitude_baro", "height")}


@pytest.mark.slow
def test_a_stored_baseline_of_davacs_form_tells_of_two_different_parameters():
    stored = davac_training.train(NORMAL[:3], form="published").baseline.dump()
    alarm = DavacScanner(WholeFlightBaseline.load(*stored)).scan(rig(20, BIAS)).alarms[0]
    assert "flow" in alarm.keys[:2]
    assert all(change.cause != change.effect for change in alarm.changes)


@pytest.mark.slow
def test_a_stored_baseline_of_the_autoencoders_form_recovers_from_its_own_inputs():
    stored = stc_training.train(NORMAL[:3], steps=200, form="published").baseline.dump()
    scanner = StcScanner(WholeFlightBaseline.load(*stored))
    assert scanner.design["curve"][-1][1] < scanner.design["curve"][0][1]
    worst = scanner.scan(rig(20, replace(BIAS, size=200))).alarms[0].faults[0]
    assert worst.recovered_by == "published"
    assert worst.key in worst.recovered_from and "noise" not in worst.recovered_from
