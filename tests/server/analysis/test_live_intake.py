import json
import pickle

import numpy as np
import pytest

from flightsift.cli.replaying import messages
from flightsift.detectors.futura.watcher import Watcher
from flightsift.server.detectors.futura.live.intake import Intake
from harness.cruise import cruise
from harness.samples import PATCH, turbulence_baseline


def sample(t, **values):
    return {"t": t, "values": values}


@pytest.fixture
def intake():
    return Intake(turbulence_baseline())


def test_a_stream_gives_the_stored_result_in_constant_memory(intake):
    recording, rng = cruise(900, patch=PATCH), np.random.default_rng(0)
    answers, sizes = [], []
    for second, message in enumerate(messages(recording.parameters, (0, 300))):
        answers.append(intake.take(json.dumps(rng.permutation(message).tolist())))
        if second % 100 == 99:
            sizes.append(len(pickle.dumps(intake)))
    stored = Watcher(turbulence_baseline()).watch(recording, [(0, 299)])
    risk = np.array([reading.risk for a in answers for reading in a.readings], dtype=float)
    np.testing.assert_allclose(risk, stored.risk)
    assert [w.t for a in answers for w in a.warnings] == [stored.alarms[0].start_s]
    assert not any(answer.refused for answer in answers)
    assert max(sizes) - min(sizes) < 2000


@pytest.mark.parametrize(
    ("bad", "cause", "detail"),
    [
        (sample(5, pitch=1), "late", "second 9 was scored"),
        (sample(10, pitch=2), "repeated", "pitch already has a sample"),
        (sample(5e6, pitch=1), "ahead", "over 30 s after"),
        (sample(10.1, pitch="1"), "malformed", "values.pitch"),
        (sample(10.1, pitch=True), "malformed", "values.pitch"),
        (sample(10.1, pitch=float("nan")), "malformed", "finite"),
        (sample(10.1, pitch=10**400), "malformed", "values.pitch"),
        (sample(10.1, pitch=400), "malformed", "400 deg is impossible"),
        (sample(10.1, **{"\ud800": 1}), "malformed", ""),
        ({"values": {}}, "malformed", "t: Field required"),
        (7, "malformed", "a sample is"),
    ],
)
def test_a_bad_sample_is_refused_with_its_cause_and_the_rest_are_taken(intake, bad, cause, detail):
    intake.take(json.dumps([sample(t, pitch=1) for t in range(11)]))
    answer = intake.take(json.dumps([bad, sample(11, pitch=1, pich=1, roll=None)]))
    [refusal] = json.loads(answer.model_dump_json())["refused"]
    assert (refusal["index"], refusal["cause"]) == (0, cause)
    assert detail in refusal["detail"]
    assert (answer.accepted, answer.ignored, answer.readings[0].t) == (1, ["pich"], 10)


@pytest.mark.parametrize("message", ["", "{", b"\xff\x00\xfe", "[" * 100_000], ids=range(4))
def test_a_message_that_is_not_json_is_refused_whole(intake, message):
    assert [(r.index, r.cause) for r in intake.take(message).refused] == [(None, "malformed")]


def test_after_an_outage_the_stream_goes_on_from_its_second_sample(intake):
    intake.take(json.dumps(sample(1.7e9, pitch=1)))
    answer = intake.take(json.dumps([sample(1.7e9 + 5000 + t, pitch=1) for t in range(5)]))
    assert (answer.accepted, answer.refused[0].cause) == (4, "ahead")
    assert answer.readings[-1].t == 1.7e9 + 5003


def test_samples_that_never_move_on_cannot_pile_up(intake):
    for first in (0, 6000):
        answer = intake.take(json.dumps([sample((first + n) / 1e6, pitch=1) for n in range(6000)]))
    assert (answer.accepted, answer.refused[0].cause) == (4000, "too_many")
