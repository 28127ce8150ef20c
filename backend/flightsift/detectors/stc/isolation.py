"""Say which parameter is at fault. One bad input upsets every parameter reconstructed from it.

The culprit is the one whose replacement by its reconstruction leaves the least unexplained.
"""

from dataclasses import dataclass, replace

import numpy as np

from flightsift.detectors.shared.whole_flight.excursions import Episode, find_episodes
from flightsift.detectors.shared.whole_flight.limits import Limits, medians, weighed_errors
from flightsift.detectors.stc.model import Model
from flightsift.recording import Array

_MOST_CULPRITS = 12
_MOST_SUSPECTS = 4


@dataclass(frozen=True)
class State:
    """A flight's scaled values, some of them replaced, and what is expected of them."""

    values: Array
    raw_expected: Array
    expected: Array
    ratios: Array
    widening: Array | float = 1.0

    @property
    def errors(self) -> Array:
        return weighed_errors(self.values, self.expected) / self.widening


@dataclass(frozen=True)
class Culprit:
    """An episode, with its column's reconstruction and ratios from before it was replaced."""

    episode: Episode
    expected: Array
    ratios: Array


class Inquiry:
    """`widening` is how many times the usual error each value may have."""

    def __init__(self, model: Model, limits: Limits, widening: Array | float = 1.0) -> None:
        self.model, self.limits, self.widening = model, limits, widening
        self.monitored = [group.target for group in model.groups if group.monitored]

    def state(self, values: Array, raw_expected: Array) -> State:
        offsets, ratios = self.limits.judge(weighed_errors(values, raw_expected) / self.widening)
        expected = raw_expected + offsets * self.widening
        return State(values, raw_expected, expected, ratios, self.widening)

    def replaced(self, state: State, episode: Episode) -> State:
        values, column = state.values.copy(), episode.column
        steps = episode.steps[np.isfinite(state.errors[episode.steps, column])]
        values[steps, column] = state.expected[steps, column]
        return self.state(values, self.model.revised(values, state.raw_expected, column))

    def culprits(self, state: State) -> list[Culprit]:
        found: list[Culprit] = []
        for _ in range(_MOST_CULPRITS):
            episodes = [
                episode
                for episode in find_episodes(state.errors, state.ratios, self.limits)
                if not any(_same(episode, culprit.episode) for culprit in found)
            ]
            lead = next((e for e in episodes if e.column in self.monitored), None)
            if lead is None:
                break
            others = [e for e in episodes if e is not lead and e.overlaps(lead)]
            trials = [(e, self.replaced(state, e)) for e in [lead, *others][:_MOST_SUSPECTS]]
            episode, after = min(trials, key=lambda trial: self._unexplained(trial[1], lead))
            column = episode.column
            episode = replace(episode, ratio=max(episode.ratio, lead.ratio))
            earlier = next((i for i, c in enumerate(found) if episode.continues(c.episode)), None)
            if earlier is None:
                found.append(Culprit(episode, state.expected[:, column], state.ratios[:, column]))
            else:
                first = found[earlier]
                found[earlier] = replace(first, episode=first.episode.joined(episode))
            state = after
        return found

    def _unexplained(self, state: State, during: Episode) -> float:
        """Offsets count too: a fault that lasts the whole flight shows in nothing else."""
        offsets = medians((state.expected - state.raw_expected) / self.widening)
        lasting = np.nansum((offsets / self.limits.allowance) ** 2)
        return float(np.nansum(state.ratios[during.steps] ** 2) / len(during.steps) + lasting)


def _same(one: Episode, other: Episode) -> bool:
    return one.column == other.column and one.overlaps(other)
