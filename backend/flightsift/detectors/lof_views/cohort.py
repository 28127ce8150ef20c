"""The default form as a cohort detector: fit the peers once, and score newcomers against them."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import IO

from flightsift.detectors.contract import Fit, Result, Window
from flightsift.detectors.lof_views import MOST_PEERS, VERSION
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.shared.peers.score import results_of


class ByViews:
    version = VERSION
    most_peers = MOST_PEERS
    scores_newcomers = True

    def __init__(self, name: str, method: LofViews) -> None:
        self.name, self.method, self.settings = name, method, method.settings

    def fit(self, peers: Sequence[Window]) -> Fit:
        """Score a cohort's peers against each other, and keep a reference for later flights."""
        samples = [peer.samples for peer in peers]
        reference, scores = self.method.fit_and_score(samples)
        fences = asdict(reference.fences)
        facts = {"parameters": reference.names, "k": reference.k, "sweep": [], "fences": fences}
        evidence = partial(self.method.evidence, samples, scores)
        return Fit(results_of(self.name, peers, scores), facts, evidence, reference)

    def score(self, windows: Sequence[Window], reference: Reference, inside: bool) -> list[Result]:
        """Score windows against a reference. `inside` says that they are among its peers."""
        scores = self.method.against(reference, [window.samples for window in windows], inside)
        return results_of(self.name, windows, scores)

    def load(self, content: IO[bytes]) -> Reference:
        """Read a stored reference."""
        return Reference.unpack(content, self.method.stage)
