"""What the core calls while it runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from disredu.io.graph import Graph
from disredu.runtime.shares import Ids, Mask


class Progress(NamedTuple):
    """The state of a run, over all ranks. `best_weight` is 0 while nothing is known."""

    phase: str
    vertices_left: int
    best_weight: int | float


@dataclass
class Callbacks:
    """The caller's functions, in the form that cpp/bindings/solve.cpp calls them."""

    graph: Graph
    progress: Callable[[Progress], object] | None
    stop: Callable[[], object] | None
    checkpoint: Callable[[Mask], object] | None
    checkpoint_interval: float
    seed: int

    def should_stop(self) -> bool:
        return self.stop is not None and bool(self.stop())

    def show(self, phase: str, vertices_left: int, best_weight: int) -> None:
        if self.progress is not None:
            self.progress(Progress(phase, vertices_left, self.graph.scale.to_user(best_weight)))

    def save(self, chosen: NDArray[np.uint8]) -> None:
        if self.checkpoint is not None:
            with self.graph._ranks.guarded(afresh=True):
                self.checkpoint(chosen.view(np.bool_))

    def partition(
        self,
        offsets: Ids,
        neighbours: Ids,
        edge_weights: Ids,
        vertex_weights: Ids,
        blocks: int,
        imbalance: float,
    ) -> Ids:
        # METIS complains on standard output when it runs out of vertices.
        if len(vertex_weights) <= blocks:
            return np.arange(len(vertex_weights), dtype=np.int64)
        import pymetis

        options = pymetis.Options(seed=self.seed % 2**31, ufactor=max(1, round(imbalance * 1000)))
        _, assigned = pymetis.part_graph(
            blocks,
            pymetis.CSRAdjacency(offsets, neighbours),
            vweights=vertex_weights,
            eweights=edge_weights if len(edge_weights) else None,
            recursive=False,
            options=options,
        )
        return np.asarray(assigned, dtype=np.int64)
