"""A copy of a small part of the graph on every rank, for searches that need no messages."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from disredu.io.graph import Graph
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, Mask


def _joined(comm: Ranks, share: Array) -> Array:
    return share if comm.size == 1 else np.concatenate(comm.allgather(share), axis=-1)


class Subgraph(NamedTuple):
    """Its vertex i is the graph's `ids[i]`, and those rise."""

    graph: Graph
    among: Mask
    ids: Ids
    offsets: Ids
    neighbours: NDArray[np.uint32]

    def share_of(self, values: Array) -> Array:
        """Collective. Return its vertices' values, from the last axis of each rank's own."""
        return _joined(self.graph._ranks, values[..., self.among])

    def mask_of(self, members: list[int]) -> Mask:
        """Return this rank's mask of some of its vertices."""
        mask = np.zeros(len(self.among), bool)
        local = self.ids[members] - self.graph.first_vertex
        mask[local[(local >= 0) & (local < len(mask))]] = True
        return mask

    def complement(self) -> Subgraph:
        is_apart = ~np.eye(len(self.ids), dtype=bool)
        is_apart[np.repeat(np.arange(len(self.ids)), np.diff(self.offsets)), self.neighbours] = 0
        return _of_arcs(self.graph, self.among, self.ids, *is_apart.nonzero())


def _of_arcs(graph: Graph, among: Mask, ids: Ids, sources: Array, targets: Array) -> Subgraph:
    offsets = np.searchsorted(sources, np.arange(len(ids) + 1))
    return Subgraph(graph, among, ids, offsets, targets.astype(np.uint32))


def subgraph_on(graph: Graph, among: Mask) -> Subgraph:
    """Collective. Return the graph on the vertices of a mask."""
    comm, members = graph._ranks, np.flatnonzero(among)
    ids = _joined(comm, members + graph.first_vertex)
    if graph._unlisted is not None:
        own, offsets, ends = core.around.rows_among(comm.handle(), graph._unlisted.conflicts, among)
        places = np.searchsorted(ids, _joined(comm, own))
        sources = np.repeat(places, _joined(comm, np.diff(offsets)))
        order = np.argsort(sources, kind="stable")
        return _of_arcs(graph, among, ids, sources[order], places[_joined(comm, ends)][order])
    rows = graph._csr
    if len(ids) < graph.num_vertices:
        rows = core.around.induced(comm.handle(), rows, among)
    offsets = np.cumsum(np.r_[0, _joined(comm, np.diff(rows.offsets))])
    return Subgraph(graph, among, ids, offsets, _joined(comm, rows.neighbours))
