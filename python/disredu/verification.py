"""Checks a vertex set against the input graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from disredu.arrays import to_mask
from disredu.atomic import StrPath
from disredu.graph import Graph
from disredu.parallel import agreed, core
from disredu.shares import first_of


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
    mask = to_mask(graph, solution, "the solution", root)
    conflict, free_vertex, _, size = core.solve.verify(graph.comm.py2f(), graph._csr, mask)
    # A forbidden loop is stored as a negative weight.
    with agreed(graph.comm):
        looped = np.flatnonzero(mask & (graph._csr.weights < 0) & (graph.weights >= 0))
    loop = (graph.first_vertex + int(looped[0]),) * 2 if len(looped) else None
    conflict = conflict or first_of(graph.comm, loop)
    return Verdict(
        graph.total_weight(mask),
        size,
        conflict and (graph.name_of(conflict[0]), graph.name_of(conflict[1])),
        None if free_vertex is None else graph.name_of(free_vertex),
    )
