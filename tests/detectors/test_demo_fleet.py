import re
from collections import Counter

from flightsift.formats.sources import Source
from flightsift.server.analysis.cohorts.batch import Batch
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from flightsift.simulation.plan import Anomaly
from flightsift.simulation.recorder import simulate
from tests.samples import jet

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


def test_each_planted_anomaly_is_flagged_for_what_was_planted():
    batch = Batch()
    # Enough for five to be under a tenth, past which only probable ones are flagged.
    for number in range(0, 165, 3):
        batch.add(Source("normal", jet(0, seed=number).data))
    for number, anomaly in enumerate(Anomaly):
        batch.add(Source(anomaly, jet(0, seed=1000 + number, anomaly=anomaly).data))
    for method, more in (
        ("published", {}),
        ("views", {Anomaly.LATE_CONFIGURATION: "Gear not down"}),
    ):
        batch.run_lof(method)
        summaries = {file: finding.summary for file, finding in batch.findings}
        for anomaly, words in (TELLING | more).items():
            assert re.search(words, summaries[anomaly])
