"""What a cohort's peers are like: all that is needed to score one more flight."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import IO, Any

import numpy as np

from flightsift.detectors.lof_views.signals import Signal, signals_of
from flightsift.detectors.lof_views.stages import Stage
from flightsift.detectors.lof_views.views import View, lines_of, table_of, views_of
from flightsift.detectors.shared.peers.fences import Fences
from flightsift.recording import Array
from flightsift.recording.packing import PackedArrays, pack_arrays

_ARRAYS = ("usual", "medians", "units", "values", "fitted")


@dataclass(frozen=True)
class Reference:
    """A summary of a cohort's peers, with everything needed to score another window.

    `usual` is each parameter's median in each slot, and `medians` and `units` scale each signal.
    `values[view, peer]` are the peers' extremes, and `fitted` their k-distances and densities.
    `distances` are the slots' distances from touchdown.

    `groups` holds a reference for each large enough group of similar peers, by the group's name. A
    group's `members` are indices into all the peers.
    """

    stage: Stage
    names: list[str]
    k: int
    fences: Fences
    usual: Array
    medians: Array
    units: Array
    values: Array
    fitted: Array
    distances: Array = field(default_factory=lambda: np.empty(0))
    groups: dict[str, "Reference"] = field(default_factory=dict)
    members: list[int] = field(default_factory=list)

    @cached_property
    def signals(self) -> list[Signal]:
        return signals_of(self.names)

    @cached_property
    def views(self) -> list[View]:
        return views_of(self.signals, self.stage)

    @cached_property
    def lines(self) -> Array:
        return lines_of(self.values, self.views)

    @cached_property
    def middles(self) -> Array:
        """The peers' median in each view, that is, for each parameter and stretch of time."""
        counts = np.isfinite(self.lines).sum(axis=1)
        return self.lines[np.arange(len(counts)), counts // 2]

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """Each view's signal, shape and material gap as arrays, and a mask of its slots."""
        fields = ("signal", "shape", "material")
        found = {name: np.array([getattr(view, name) for view in self.views]) for name in fields}
        within = np.zeros((len(self.views), len(self.stage.seconds)), dtype=bool)
        for place, view in enumerate(self.views):
            within[place, self.stage.part(view.stretch)] = True
        return found | {"within": within}

    @cached_property
    def table(self) -> np.ndarray:
        return table_of(self.views, self.stage)

    def pack(self) -> bytes:
        """Serialise the reference and its groups for storage."""
        everyone = {"": self} | self.groups
        arrays = {f"{key}:{n}": getattr(each, n) for key, each in everyone.items() for n in _ARRAYS}
        groups = {key: {"k": each.k, "members": each.members} for key, each in everyone.items()}
        header = {"names": self.names, "fences": asdict(self.fences), "groups": groups}
        return pack_arrays(arrays | {"distances": self.distances}, header)

    @classmethod
    def unpack(cls, source: IO[bytes], stage: Stage) -> "Reference":
        """Read a reference that `pack` wrote, for approaches or take-offs as `stage` says."""
        packed = PackedArrays(source)
        names, fences = packed.header["names"], Fences(**packed.header["fences"])

        def part(key: str, k: int, members: list[int]) -> "Reference":
            arrays: dict[str, Any] = {name: packed[f"{key}:{name}"] for name in _ARRAYS}
            return cls(stage, names, k, fences, members=members, **arrays)

        groups = {key: part(key, **facts) for key, facts in packed.header["groups"].items()}
        return replace(groups.pop(""), distances=packed["distances"], groups=groups)
