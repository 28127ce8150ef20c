import re
from collections import Counter
from datetime import timedelta

import pytest

from flightsift.pipeline.choices import Choices
from flightsift.pipeline.run import run
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from flightsift.simulation.plan import Anomaly
from flightsift.simulation.recorder import simulate
from harness.samples import jet
from harness.support import taken_in

TELLING = {
    Anomaly.FAST: "kt faster",
    Anomaly.HIGH: "ft higher",
    Anomaly.LATE_CONFIGURATION: "kt faster",
    Anomaly.LOW_OIL_PRESSURE: "2 oil pressure",
    Anomaly.HOT_ENGINE: "1 exhaust temperature",
}


def test_the_demo_has_a_few_jets_three_airports_and_every_anomaly():
    plans = [demo_plan(number) for number in range(FLIGHTS)]
    cohorts = Counter((plan.tail, plan.destination) for plan in plans)
    assert sorted(cohorts.values()) == [4] * 3 + [21] * 9
    assert {plan.anomaly for plan in plans} == {None, *Anomaly}


def test_a_plan_always_gives_the_same_samples():
    header = 128  # holds the time of writing
    assert simulate(demo_plan(0)).data[header:] == jet(0).data[header:]


@pytest.mark.slow
def test_each_planted_anomaly_is_flagged_for_what_was_planted():
    # Enough for five to be under a tenth, past which only probable ones are flagged.
    def flown(seed, anomaly=None):
        return jet(0, seed=seed, anomaly=anomaly, start=demo_plan(0).start + timedelta(seed)).data

    files = {f"normal {n}": flown(n) for n in range(0, 165, 3)}
    files |= {a: flown(1000 + n, a) for n, a in enumerate(Anomaly)}
    intake = taken_in(files, "lof")
    for method, more in (
        ("published", {}),
        ("views", {Anomaly.LATE_CONFIGURATION: "Gear not down"}),
    ):
        flights = run(intake, Choices(lof_method=method))
        summaries = {f.read.file: finding.summary for f in flights for finding in f.findings}
        for anomaly, words in (TELLING | more).items():
            assert re.search(words, summaries[anomaly])
