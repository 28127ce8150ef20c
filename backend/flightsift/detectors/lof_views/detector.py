"""Fit a reference to a cohort's peers, and score any flight against it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import astuple, replace
from math import isnan
from typing import Any

import numpy as np

from flightsift.detectors import Level
from flightsift.detectors.lof_views import (
    LEAST_SCORE,
    MOST_PEERS,
    alignment,
    explaining,
    line_lof,
    signals,
    views,
)
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.lof_views.stages import APPROACH, Stage
from flightsift.detectors.lof_views.timeline import Timeline
from flightsift.detectors.shared.peers.evidence import BAND_PERCENTILES, Evidence
from flightsift.detectors.shared.peers.fences import Fences
from flightsift.detectors.shared.peers.samples import candidate_rates, nan_percentiles, resample
from flightsift.detectors.shared.peers.score import NEAREST, Score
from flightsift.detectors.shared.peers.sentence import sequel, summarise
from flightsift.recording import Array, Recording
from flightsift.recording.catalogue import CATALOGUE

# k must exceed five, or a cluster of five odd approaches would make each other look normal.
_LEAST_K, _MOST_K, _K_SHARE = 8, 40, 0.15
# The least size of a group that is compared on its own: by pattern, by runway too, by wind too.
_LEAST_ALIKE = (20, 60, 60)
_AT_ONCE = 100


def fences_of(scores: Sequence[float]) -> Fences:
    """Return Tukey's fences for LOF scores, computed on logarithms since a score is a ratio."""
    return Fences(*np.exp(astuple(Fences.of(np.log(scores)))).tolist())


def _with_level(score: Score, fences: Fences) -> Score:
    """Return a score with its level set from the fences.

    Many bad approaches push the fences out, so a material gap is flagged even inside them.
    """
    level = fences.level(score.lof) if score.lof >= LEAST_SCORE else Level.NORMAL
    material = any(each.weight >= 1 for each in score.deviations)
    return replace(score, level=Level.POSSIBLE if level is Level.NORMAL and material else level)


class LofViews:
    """Flags the approaches, or take-offs, in which any one thing lies far from like peers.

    >>> for score in LofViews().score(windows):
    ...     print(score.level, score.summary)
    """

    def __init__(self, ignore: Collection[str] = (), stage: Stage = APPROACH) -> None:
        self.ignore, self.stage = sorted(ignore), stage

    @property
    def settings(self) -> dict[str, Any]:
        return {
            "window_s": len(self.stage.seconds),
            "most_peers": MOST_PEERS,
            "ignore": self.ignore,
            "least_score": LEAST_SCORE,
        }

    def score(self, windows: Sequence[Recording]) -> list[Score]:
        """Score each window against its peers, which are the last MOST_PEERS of the windows."""
        older, peers = windows[:-MOST_PEERS], windows[-MOST_PEERS:]
        reference, own = self.fit_and_score(peers)
        scores = self.against(reference, older) + own
        return [replace(s, nearest=tuple(len(older) + i for i in s.nearest)) for s in scores]

    def fit(self, peers: Sequence[Recording]) -> Reference:
        """Learn from the peers' windows a reference that other windows can be scored against."""
        return self.fit_and_score(peers)[0]

    def fit_and_score(self, peers: Sequence[Recording]) -> tuple[Reference, list[Score]]:
        """Learn a reference from the peers' windows, and score each peer against the others."""
        left_out = [signals.LEFT_OUT] if any(peer.get("airspeed") for peer in peers) else []
        names = list(candidate_rates(peers, [*self.ignore, *left_out]))
        each = np.array([alignment.distances_nm(peer, self.stage) for peer in peers])
        distances = nan_percentiles(each, [50])[0]
        traces, shapes, slots = self._aligned(peers, names, distances)
        alike = [alignment.likeness(peer, self.stage) for peer in peers]
        sizes = Counter(group for groups in alike for group in groups)
        chosen = [
            max((g for g, n in zip(its, _LEAST_ALIKE, strict=False) if sizes[g] >= n), default="")
            for its in alike
        ]
        groups = {
            key: self._fit(
                names, traces, shapes, [i for i, its in enumerate(alike) if key in its or not key]
            )
            for key in sorted({"", *chosen})
        }
        scores = [
            self._score(Timeline(groups[key], traces[n], shapes[n], True), peers[n], slots[n], key)
            for n, key in enumerate(chosen)
        ]
        fences = fences_of([score.lof for score in scores])
        reference = replace(groups.pop(""), fences=fences, distances=distances, groups=groups)
        return reference, [_with_level(score, fences) for score in scores]

    def _fit(self, names: list[str], traces: Array, shapes: Array, members: list[int]) -> Reference:
        compared = signals.signals_of(names)
        looked_at, shapes = views.views_of(compared, self.stage), shapes[members]
        medians, units = views.norms_of(shapes, compared)
        scaled = np.ascontiguousarray((shapes - medians) / units)
        values = views.extremes(scaled, views.table_of(looked_at, self.stage))
        k = max(min(max(int(_K_SHARE * len(members)), _LEAST_K), _MOST_K, len(members) - 1), 1)
        floors = np.array([view.leeway for view in looked_at], dtype=float)
        fitted = line_lof.fit(views.lines_of(values, looked_at), k, floors)
        arrays = nan_percentiles(traces[members], [50])[0], medians, units, values, fitted
        return Reference(self.stage, names, k, fences_of([1]), *arrays, members=members)

    def _aligned(
        self, windows: Sequence[Recording], names: list[str], distances: Array
    ) -> tuple[Array, Array, list[Array]]:
        """Return the windows' traces and shapes on the common clock, and their seconds' slots."""
        traces, slots = signals.traces_of(windows, names, self.stage.seconds), []
        for row, window in enumerate(windows):
            slots.append(alignment.slots_of(alignment.distances_nm(window, self.stage), distances))
            own = alignment.without_earlier_flying(window, traces[row], names, self.stage)
            traces[row] = alignment.on_common_clock(own, slots[row])
        compared = signals.signals_of(names)
        shapes = views.shapes_of(signals.signal_values(traces, names, compared), compared)
        return traces, shapes, slots

    def against(
        self, reference: Reference, windows: Sequence[Recording], inside: bool = False
    ) -> list[Score]:
        """Score windows against a fitted reference.

        `inside` says that the windows are among the reference's own peers. Each score's `nearest`
        holds indices into those peers.
        """
        return [
            score
            for start in range(0, len(windows), _AT_ONCE)
            for score in self._against(reference, windows[start : start + _AT_ONCE], inside)
        ]

    def _against(
        self, known: Reference, windows: Sequence[Recording], inside: bool
    ) -> Iterator[Score]:
        traces, shapes, slots = self._aligned(windows, known.names, known.distances)
        for row, window in enumerate(windows):
            group = max(known.groups.keys() & alignment.likeness(window, self.stage), default="")
            timeline = Timeline(known.groups.get(group, known), traces[row], shapes[row], inside)
            yield _with_level(self._score(timeline, window, slots[row], group), known.fences)

    def _score(self, timeline: Timeline, window: Recording, slots: Array, group: str) -> Score:
        """Score and explain one window, leaving the level unset until the fences are known."""
        names, placed = timeline.peers.names, np.isfinite(slots)
        seconds = np.interp(np.arange(len(placed)), slots[placed], self.stage.seconds[placed])
        ranked = explaining.rank_deviations(timeline, window, seconds)
        told, recorded = explaining.headline(ranked), np.isfinite(timeline.traces).sum(axis=1)
        each_second = _each_second(timeline.scores, slots)
        return Score(
            float(timeline.factors.max(initial=1)),
            Level.UNSCORED,
            summarise(told, names),
            ranked,
            told,
            [names[row] for row in np.flatnonzero(2 * recorded < recorded.max(initial=0))],
            _nearest(timeline),
            stretches=[
                (s.start_s, s.end_s, _highest(each_second[self.stage.part(s)]))
                for s in self.stage.stretches
            ],
            timeline=_listed(each_second, 2),
            slots=_listed(slots, 0),
            group=group,
            sequel=sequel(told, names),
            rarity=explaining.rarity(told[0], group, self.stage.lands) if told else "",
        )

    def evidence(self, peers: Sequence[Recording], scores: Sequence[Score]) -> Evidence:
        """Gather what the pages draw for a cohort: the normal peers' bands, on the common clock.

        The band of all normal peers is keyed by the parameter's name, and a group's band by
        "group:name". The evidence has no timelines, since each score carries its own.
        """
        pairs = [(w, s) for w, s in zip(peers, scores, strict=True) if s.level is Level.NORMAL]
        normal, seconds = [window for window, _ in pairs], self.stage.seconds
        names = sorted({p.name for window in normal for p in window.parameters if p.name})
        traces = np.array([resample(normal, CATALOGUE[name], seconds) for name in names])
        for row, (window, score) in enumerate(pairs):
            own = alignment.without_earlier_flying(window, traces[:, row], names, self.stage)
            traces[:, row] = alignment.on_common_clock(own, np.array(score.slots, dtype=float))
        alike = [["", *alignment.likeness(window, self.stage)] for window in normal]
        bands = {
            f"{group}:{name}".lstrip(":"): nan_percentiles(values[members], BAND_PERCENTILES)
            for group in sorted({"", *(score.group for score in scores)})
            if (members := [row for row, its in enumerate(alike) if group in its])
            for name, values in zip(names, traces, strict=True)
        }
        heights = resample(peers, CATALOGUE["height"], seconds)
        return Evidence(np.empty((0, 0)), np.empty(0), heights, bands)


def _each_second(scores: Array, slots: Array) -> Array:
    """Map scores from slots to a window's seconds, taking the highest where slots share one."""
    found, placed = alignment.on_own_clock(scores, slots), np.flatnonzero(np.isfinite(slots))
    seconds = np.interp(np.arange(len(scores)), slots[placed], placed).round().astype(int)
    np.fmax.at(found, seconds, scores)
    return found


def _highest(scores: Array) -> float:
    return round(float(np.fmax.reduce(scores, initial=1)), 2)


def _listed(values: Array, decimals: int) -> list[float | None]:
    return [None if isnan(value) else value for value in values.round(decimals).tolist()]


def _nearest(timeline: Timeline) -> tuple[int, ...]:
    peers = timeline.peers
    levels = peers.columns["shape"] == views.Shape.LEVEL
    gaps = np.nan_to_num(peers.values[levels]) - np.nan_to_num(timeline.extremes[levels, None])
    order = np.abs(gaps).sum(axis=0).argsort(kind="stable")
    return tuple(peers.members[place] for place in order[int(timeline.inside) :][:NEAREST])
