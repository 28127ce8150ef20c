"""The published form as a cohort detector: all members are scored anew in each fit."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from flightsift.detectors.contract import Fit, Window
from flightsift.detectors.lof_tukey import VERSION
from flightsift.detectors.lof_tukey.detector import LofTukey
from flightsift.detectors.shared.peers.score import results_of


class AsPublished:
    version = VERSION
    most_peers = 1000  # its time and memory grow with the square of the cohort
    scores_newcomers = False

    def __init__(self, name: str, method: LofTukey) -> None:
        self.name, self.method, self.settings = name, method, method.settings

    def fit(self, peers: Sequence[Window]) -> Fit:
        """Score a cohort's peers against each other, by the published method."""
        samples = [peer.samples for peer in peers]
        scored = self.method.score(samples)
        maxima = zip(scored.sweep.ks, scored.sweep.factors.max(axis=1), strict=True)
        facts = {
            "parameters": [quantity.name for quantity in scored.features.quantities],
            "k": scored.sweep.k,
            "sweep": [{"k": int(k), "max_lof": float(maximum)} for k, maximum in maxima],
            "fences": asdict(scored.sweep.fences),
        }
        evidence = partial(self.method.evidence, samples, scored)
        return Fit(results_of(self.name, peers, scored.scores), facts, evidence)
