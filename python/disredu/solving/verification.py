"""Checks a vertex set against the input graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.mpi import core
from disredu.runtime.shares import Mask, first_of
from disredu.solving.vertex_arrays import to_mask


@dataclass(frozen=True)
class Verdict:
    """What `verify` found, the same on every rank. Vertices are named as in the input."""

    weight: int | float
    size: int
    conflict: tuple[object, object] | None
    """An edge with both ends in the set."""
    free_vertex: object
    """A vertex of weight at least 0 that could be added, or None."""

    @property
    def independent(self) -> bool:
        return self.conflict is None

    @property
    def maximal(self) -> bool:
        return self.independent and self.free_vertex is None


def verify(graph: Graph, solution: ArrayLike | StrPath, *, root: int | None = None) -> Verdict:
    """Collective. Check a solution file or this rank's mask; with `root`, its whole mask."""
    with graph._ranks.guarded():
        return judge(graph, to_mask(graph, solution, "the solution", root))


def judge(graph: Graph, mask: Mask) -> Verdict:
    """Collective. Check this rank's mask against the edges and the forbidden vertices."""
    conflict, free_vertex, _, size = core.solve.verify(graph._ranks.handle(), graph._csr, mask)
    looped = np.flatnonzero(mask & graph._forbidden())
    loop = (graph.first_vertex + int(looped[0]),) * 2 if len(looped) else None
    conflict = conflict or first_of(graph._ranks, loop)
    return Verdict(
        graph.total_weight(mask),
        size,
        conflict and (graph.name_of(conflict[0]), graph.name_of(conflict[1])),
        None if free_vertex is None else graph.name_of(free_vertex),
    )
