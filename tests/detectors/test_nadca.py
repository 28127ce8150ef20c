import functools
import io
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import detrend, savgol_filter

from flightsift.detectors.contract import CannotTrainError
from flightsift.detectors.nadca import fitting, horizons
from flightsift.detectors.nadca.baseline import AxisModel, LandingBaseline
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.corrections import corrections_of
from flightsift.detectors.nadca.landing import read_landing
from flightsift.detectors.nadca.network import LstmPredictor
from flightsift.detectors.nadca.sensors import Axis
from flightsift.detectors.nadca.training import SIZES, train
from flightsift.formats import read_recording
from flightsift.recording.corrections import corrected
from flightsift.segmentation import find_flights
from flightsift.simulation.plan import Anomaly
from flightsift.simulation.sensor_faults import FaultKind, SensorFault, plant
from harness.samples import circuits, garmin_text, jet


@functools.cache
def sound(seed=999):
    recording = read_recording(jet(0, seed=seed).data)
    return recording, find_flights(recording)[0].approaches[-1]


def landing(*faults, edit=None, without=(), source=None):
    recording, approach = source or sound()
    for fault in faults:
        recording = plant(recording, approach, fault, np.random.default_rng(0))
    if edit:
        name, change = edit
        parameters = [
            replace(p, values=change(p.values, p.times - approach.touchdown_s))
            if p.name == name
            else p
            for p in recording.parameters
        ]
        recording = replace(recording, parameters=parameters)
    return read_landing(recording, approach, ignore=without)


def fault(sensor, axis, kind="bias", before_s=100, duration_s=25, size=200):
    return SensorFault(sensor, axis, FaultKind(kind), before_s, duration_s, size)


def found(check):
    return {(f.sensor, f.axis) for f in check.faults()}


@pytest.fixture(scope="module")
def trained():
    landings = [read_landing(*sound(seed)) for seed in range(30)]
    landings[4] = landing(fault("altitude_baro", "height"), source=sound(4))
    return train(landings, [seed // 2 for seed in range(30)], steps=60)


@pytest.fixture(params=["stand-in", pytest.param("lstm", marks=pytest.mark.slow)])
def detector(request):
    if request.param == "lstm":
        return Checker(request.getfixturevalue("trained").baseline)
    return Checker()


def test_a_sound_landing_has_no_fault_and_is_not_changed(detector):
    check = detector.check(landing())
    assert check.faults() == []
    for traces in check.axes.values():
        assert traces.checked == traces.sensors
        assert np.array_equal(traces.corrected, traces.recorded, equal_nan=True)


@pytest.mark.parametrize(
    "planted",
    [
        fault("position", "along"),
        fault("position_inertial", "across", "noisy_bias"),
        fault("localizer", "across", "noise"),
        fault("altitude_msl", "height", "drift", duration_s=50, size=-300),
        fault("altitude_baro", "height", "scale_factor"),
        fault("glide_slope", "height", size=-300),
        fault("radio_height", "height", size=400),
    ],
    ids=lambda planted: planted.sensor,
)
def test_each_kind_of_fault_is_named_timed_and_corrected(detector, planted):
    check, clean = detector.check(landing(planted)), detector.check(landing())
    [reported] = check.faults()
    start_s = check.touchdown_s - planted.before_s
    assert (reported.sensor, reported.axis) == (planted.sensor, planted.axis)
    assert reported.start_s == pytest.approx(start_s, abs=8 if planted.kind == "drift" else 2)
    assert reported.end_s == pytest.approx(start_s + planted.duration_s, abs=2)
    traces = check.axes[planted.axis]
    column = traces.sensors.index(planted.sensor)
    truth = clean.axes[planted.axis].recorded[:, column]
    before, after = (np.nanstd(v[:, column] - truth) for v in (traces.recorded, traces.corrected))
    assert after < 0.25 * before


@pytest.mark.slow
def test_a_baseline_finds_a_small_radio_fault_that_unknown_terrain_hides(trained):
    faulty = landing(fault("radio_height", "height", before_s=24, duration_s=12, size=40))
    assert Checker().check(faulty).faults() == []
    finding = Checker(trained.baseline).check(faulty).findings()["radio_height"]
    assert int(finding.summary.removeprefix("Radio height read ").split()[0]) == pytest.approx(
        40, abs=4
    )
    assert " ft high for 12 s, from 2" in finding.summary
    assert (finding.level, finding.parameters) == ("probable", ["RALT"])


@pytest.mark.parametrize("anomaly", ["fast", "high", "late_configuration"])
def test_unusual_flying_is_not_blamed_on_a_sensor(detector, anomaly):
    recording = read_recording(jet(0, seed=500, anomaly=Anomaly(anomaly)).data)
    unusual = landing(source=(recording, find_flights(recording)[0].approaches[0]))
    assert detector.check(unusual).faults() == []


def test_faults_at_the_same_time_are_each_found(detector):
    faults = [
        fault("altitude_msl", "height"),
        fault("altitude_baro", "height", size=-250),
        fault("localizer", "across", before_s=90),
    ]
    assert found(detector.check(landing(*faults))) == {(f.sensor, f.axis) for f in faults}


def test_a_fault_along_the_runway_is_not_blamed_on_the_sensors_that_depend_on_it(detector):
    check = detector.check(landing(fault("position", "along", size=1500)))
    assert found(check) == {("position", "along")}


def test_a_fault_that_lasts_to_touchdown_is_corrected_all_the_way(detector):
    check = detector.check(
        landing(fault("position_inertial", "along", before_s=150, duration_s=160))
    )
    [reported] = check.faults()
    traces = check.axes[Axis.ALONG]
    assert reported.duration_s > 145
    assert traces.recorded[-1, 1] - traces.corrected[-1, 1] == pytest.approx(200, abs=40)


def test_a_speed_fault_is_told_as_a_speed_and_its_offset_stays_removed(detector):
    check = detector.check(landing(fault("vertical_speed_inertial", "height", size=15)))
    assert check.findings()["vertical_speed_inertial"].summary.count("ft/min high") == 1
    traces = check.axes[Axis.HEIGHT]
    column = traces.sensors.index("vertical_speed_inertial")
    assert traces.recorded[-1, column] - traces.corrected[-1, column] == pytest.approx(375, abs=30)


@pytest.mark.parametrize("kind", ["bias", "noisy_bias"])
def test_a_leap_in_ground_speed_is_not_blamed_on_the_only_position(real, kind):
    source = real_landings(real, "log_170505_083551_*")[0]
    check = Checker().check(landing(fault("dead_reckoning", "along", kind, size=12), source=source))
    assert list(check.findings()) == ["dead_reckoning"]
    assert check.findings()["dead_reckoning"].start_s == pytest.approx(
        check.touchdown_s - 100, abs=3
    )


def test_a_slip_of_a_real_logs_clock_is_no_leap_in_speed(real):
    checks = [Checker().check(landing(source=s)) for s in real_landings(real, "log_110812_*")]
    assert [check.faults() for check in checks if check.faults()] == []


def test_a_real_radio_height_that_always_jumps_is_blamed_and_not_the_altimeter(field):
    recording = read_recording((field / "hdf5/faulty-radio-height.hdf5").read_bytes())
    check = Checker().check(read_landing(recording, find_flights(recording)[0].approaches[0]))
    assert list(check.findings()) == ["radio_height"]


@pytest.mark.parametrize("kind", ["bias", "noise", "drift"])
def test_a_corrected_altimeter_reads_as_the_sound_one_did(kind):
    recording, approach = sound()
    planted = fault("altitude_baro", "height", kind, duration_s=40, size=400)
    faulty = plant(recording, approach, planted, np.random.default_rng(0))
    put_right = corrected(faulty, corrections_of(Checker().check(read_landing(faulty, approach))))
    before, after = (
        np.nanstd(each.get("altitude_baro").values - recording.get("altitude_baro").values)
        for each in (faulty, put_right)
    )
    assert after < 0.15 * before
    assert put_right.get("radio_height") is faulty.get("radio_height")


def test_a_fault_through_touchdown_gives_other_detectors_no_correction():
    check = Checker().check(landing(fault("altitude_baro", "height", duration_s=120)))
    assert (list(check.findings()), corrections_of(check)) == (["altitude_baro"], [])


def test_checked_second_by_second_it_gives_the_batch_result(detector, monkeypatch):
    faulty = landing(
        fault("radio_height", "height", size=400), fault("position", "across", "drift")
    )
    batched = detector.check(faulty)
    for name in ("_BATCH_S", "_BATCH_AFTER_A_FAULT_S"):
        monkeypatch.setattr(f"flightsift.detectors.nadca.checker.{name}", 1)
    for axis, singly in detector.check(faulty).axes.items():
        assert np.array_equal(singly.corrected, batched.axes[axis].corrected, equal_nan=True)
        assert np.array_equal(singly.faulty, batched.axes[axis].faulty)


def test_no_result_depends_on_a_later_sample_of_the_recording(detector):
    recording, approach = sound()
    recording = plant(
        recording, approach, fault("altitude_baro", "height"), np.random.default_rng(0)
    )
    cut_s = approach.touchdown_s - 90.3
    spoiled = [
        replace(p, values=np.where(p.times > cut_s, p.values * 0.5, p.values))
        for p in recording.parameters
    ]
    before = detector.check(read_landing(recording, approach))
    after = detector.check(read_landing(replace(recording, parameters=spoiled), approach))
    past = before.times <= cut_s
    for axis in Axis:
        for name in ("corrected", "reference", "limit", "faulty"):
            ours, theirs = (getattr(check.axes[axis], name)[past] for check in (before, after))
            assert np.array_equal(ours, theirs, equal_nan=True)


@pytest.mark.parametrize(
    "edit",
    [
        ("localizer", lambda v, t: 0 * v),
        ("localizer", lambda v, t: v + 0.13),
        ("localizer", lambda v, t: np.where(t < -100, 0.35, v)),
        ("localizer", lambda v, t: np.random.default_rng(0).uniform(-0.3, 0.3, len(v))),
        ("glide_slope", lambda v, t: np.where(t > -12, 0.6 * np.sin(t), v)),
        ("altitude_baro", lambda v, t: v + 400),
        ("radio_height", lambda v, t: np.where(t < -40, v + 90, v)),
        ("latitude", lambda v, t: np.round(v / 1.7e-4) * 1.7e-4),
        ("altitude_msl", lambda v, t: np.where((t > -90) & (t < -60), np.nan, v)),
    ],
    ids=[
        "untuned",
        "elsewhere",
        "captured late",
        "no signal",
        "near the ground",
        "offset",
        "bluff",
        "coarse",
        "gap",
    ],
)
def test_what_is_no_fault_is_not_reported(edit):
    assert Checker().check(landing(edit=edit)).faults() == []


def test_turning_the_altimeters_knob_is_no_fault():
    columns, [bottom] = circuits(["landing"])
    turned = np.arange(len(columns["AltMSL"])) > bottom - 100
    columns |= {"AltB": columns["AltMSL"] + 278 * turned}
    for setting, faults in (
        (29.92 + 0.3 * turned, set()),
        (29.92 + 0 * turned, {("altitude_baro", "height")}),
    ):
        recording = read_recording(garmin_text(columns | {"BaroA": setting}).encode())
        source = recording, find_flights(recording)[0].approaches[0]
        assert found(Checker().check(landing(source=source))) == faults


def test_an_axis_with_one_source_is_not_checkable(detector):
    check = detector.check(
        landing(fault("position", "along"), without=["IRS_LAT", "GS", "LOC", "GLS"])
    )
    assert [bool(check.axes[axis].checked) for axis in Axis] == [False, False, True]
    assert ("position", "along") not in found(check)


def test_the_start_of_variant_o_is_a_causal_savitzky_golay_fit():
    errors = np.random.default_rng(0).standard_normal(30)
    measures = np.cumsum(errors)
    offset = horizons.start_weights(len(errors), oscillating=True) @ errors
    assert measures[-1] - offset == pytest.approx(savgol_filter(measures, 9, 1)[-1])


def test_a_steady_error_of_rate_is_no_straying_but_a_new_one_is():
    strayed, expected = horizons.weights(horizons.MEMORY, oscillating=False)
    steady = np.full(horizons.MEMORY, 0.5)
    drifting = steady + (np.arange(horizons.MEMORY) >= horizons.MEMORY - 32)
    assert (strayed - expected) @ steady == pytest.approx(0)
    assert ((strayed - expected) @ drifting)[-1] == pytest.approx(32)


@pytest.mark.slow
def test_training_splits_by_flight_and_leaves_out_a_faulty_landing(trained):
    assert trained.faulty == [4]
    assert sorted([*trained.training, *trained.held_out, 4]) == list(range(30))
    assert not {i // 2 for i in trained.training} & {i // 2 for i in trained.held_out}
    with pytest.raises(CannotTrainError, match="there are 2"):
        train([landing()] * 2, [0, 1])


@pytest.mark.slow
def test_the_network_is_seeded_and_learns_a_lag_that_the_kinematic_predictor_misses():
    rng = np.random.default_rng(0)
    climb = rng.normal(0, 3, (30, 101))
    differences = np.stack([climb[:, 1:], climb[:, :-1]], axis=-1)
    sensors, size = ["altitude_msl", "altitude_baro"], SIZES["default"][Axis.HEIGHT]
    untrained = AxisModel(sensors, {}, size, {})
    weights, again = (
        fitting.fit(untrained, differences[:20], 150, 0, lambda _: None) for _ in "12"
    )
    assert all(np.array_equal(weights[name], again[name]) for name in weights)

    def error(model):
        predicted = fitting.predict_all(model, differences[20:])[:, 1:, 0, 1]
        return np.std(predicted - differences[20:, 1:, 1])

    assert error(replace(untrained, weights=weights)) < 0.3 * error(untrained)


@pytest.mark.slow
def test_without_torch_the_network_predicts_as_with_it(trained):
    model = trained.baseline.axes[Axis.HEIGHT]
    differences = np.random.default_rng(0).normal(-10, 2, (60, len(model.sensors)))
    differences[20:24, 1] = np.nan
    predicted, _ = LstmPredictor(model, model.sensors).steps(None, differences)
    expected = fitting.predict_all(model, differences[None])[0]
    np.testing.assert_allclose(predicted, expected, atol=1e-4)


@pytest.mark.slow
def test_the_trained_network_is_what_sets_the_reference(trained):
    axes = {axis: replace(model, weights={}) for axis, model in trained.baseline.axes.items()}
    learned, kinematic = (
        Checker(baseline).check(landing()).axes[Axis.HEIGHT].reference
        for baseline in (trained.baseline, replace(trained.baseline, axes=axes))
    )
    assert np.nanmean(np.abs(learned - kinematic)) > 0.05


@pytest.mark.slow
def test_a_baseline_and_a_check_are_stored_without_loss(trained):
    faulty = landing(fault("radio_height", "height", size=150))
    check = Checker(trained.baseline).check(faulty)
    again = Checker(LandingBaseline.load(*trained.baseline.dump())).check(faulty)
    assert again.faults() == check.faults() != []
    [stored] = Check.unpack(io.BytesIO(check.pack())).findings().values()
    assert stored.summary == check.findings()["radio_height"].summary


def real_landings(real, *names):
    recordings = [real(name) for name in names]
    return [
        (r, a) for r in recordings for a in find_flights(r)[0].approaches if a.kind != "go_around"
    ]


@pytest.mark.slow
def test_real_landings_are_almost_never_marked_and_planted_faults_are(real):
    sources = real_landings(
        real, "*131616.mat", "*141225.mat", "*141558.mat", "*151348.mat", "log_170505_*"
    )
    checks = [Checker().check(landing(source=source)) for source in sources]
    assert sum(f.duration_s for check in checks for f in check.faults()) < 0.02 * 180 * len(checks)
    assert {"localizer", "glide_slope", "radio_height"} <= {
        s for t in checks[0].axes.values() for s in t.checked
    }
    for source in sources[:6]:
        check = Checker().check(landing(fault("altitude_baro", "height"), source=source))
        assert ("altitude_baro", "height") in found(check)


@pytest.mark.parametrize("name", ["log_121017_163942_*", "log_121031_184435_*"])
def test_a_stations_declination_does_not_turn_dead_reckoning(real, name):
    for source in real_landings(real, name):
        traces = Checker().check(landing(source=source), monitored=False).axes["across"]
        gap = traces.recorded[:, 0] - traces.recorded[:, traces.sensors.index("dead_reckoning")]
        assert np.nanmax(np.abs(gap)) < 150


@pytest.mark.parametrize("name", ["log_170509_092401_*", "*151348.mat"])
@pytest.mark.parametrize(("axis", "beam"), [("across", "localizer"), ("height", "glide_slope")])
def test_a_real_ils_moves_the_same_way_as_the_aircraft(real, name, axis, beam):
    [source] = real_landings(real, name)
    traces = Checker().check(landing(source=source), monitored=False).axes[axis]
    both = traces.recorded[:, [0, traces.sensors.index(beam)]]
    wobbles = detrend(both[np.isfinite(both).all(axis=1)], axis=0)
    assert np.corrcoef(wobbles.T)[0, 1] > 0.4
