"""Repairs an earlier answer, and solves anew only around the places where it no longer fits."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.graph.distributed import GraphData
from disredu.io.graph import Graph
from disredu.runtime import shares
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array, Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.result import Result
from disredu.solving.steps import Steps
from disredu.solving.task import Found, Task
from disredu.solving.ties import joined_weights
from disredu.solving.vertex_arrays import answer_mask, listed_vertices

_HOPS = 3
# Up to this many vertices and edges, solving the whole graph takes no longer than looking at it.
_SMALL_SIZE = 1 << 14
# Of the time that is left, for a solve that another may follow.
_SHARE = 0.75


def _by_position(old: Graph, graph: Graph, values: Array) -> Array | None:
    """Move the old graph's values to the new one's vertices, if both number them alike."""
    comm, labels = graph._ranks, (old._labels.values, graph._labels.values)
    if not comm.is_same_as(old._ranks) or old._labels.base != graph._labels.base:
        return None
    if graph.has_free_labels:
        is_other = (
            labels[0] is None or labels[1] is None or labels[0].tolist() != labels[1].tolist()
        )
        return None if comm.allreduce(is_other) else values
    return shares.reslice(comm, values, graph._starts)


def earlier_set(task: Task, near: Any) -> tuple[Mask, Mask | None]:
    """Collective. Return the set of an earlier answer, and if known where weights have changed."""
    graph = task.graph
    if graph._ranks.allreduce(not isinstance(near, Result)):
        return task.answer(answer_mask(graph, near, "near", task.is_cover, is_stale=True)), None
    old, chosen = near.graph, near.local_mask ^ (near.problem == "vertex_cover")
    kept, weights = (_by_position(old, graph, each) for each in (chosen, old.weights))
    if kept is None or weights is None:
        names = old._labels.names(old.first_vertex, np.flatnonzero(chosen))
        return listed_vertices(graph, names, "near", is_stale=True), None
    added = (0, graph.num_local_vertices - len(kept))
    has_changed = weights != graph.weights[: len(weights)]
    return np.pad(kept, added), np.pad(has_changed, added, constant_values=True)


def _touching(task: Task, chosen: Mask) -> Mask:
    """The same as `has_rival`, but for few vertices of a graph it reads only their rows."""
    graph, members = task.graph, np.flatnonzero(chosen)
    if graph._unlisted is not None or task.is_clique:
        return task.has_rival(chosen)
    offsets, neighbours, _ = graph.local_csr()
    degrees = offsets[members + 1] - offsets[members]
    skipped = np.repeat(offsets[members + 1] - np.cumsum(degrees), degrees)
    reached = neighbours[np.arange(len(skipped)) + skipped].astype(np.int64)
    mask = np.zeros(len(chosen), bool)
    mask[shares.send_to_owners(graph._ranks, graph._starts, reached)[0]] = True
    return mask


class _Repair:
    """All methods are collective."""

    def __init__(self, callbacks: Callbacks, earlier: Mask) -> None:
        self.task, self.steps, self.earlier = callbacks.task, Steps(callbacks, "repair"), earlier
        self.graph, self.comm = self.task.graph, self.task.graph._ranks
        self.is_open, self.weights = self.task.is_open, self.task.core_weights

    def count(self, mask: Mask) -> int:
        return int(self.comm.allreduce(int(np.count_nonzero(mask))))

    def around(self, seeds: Mask) -> Mask:
        region = edge = seeds
        for _ in range(_HOPS):
            edge = _touching(self.task, edge) & self.is_open & ~region
            region = region | edge
        return region

    def completed(self, chosen: Mask) -> Mask:
        free = self.task.free_vertices(chosen)
        if not self.count(free):
            return chosen
        return chosen | self.steps.solve(np.where(free, self.weights, -1), None).chosen

    def improved(self, chosen: Mask, among: Mask, share: float) -> Mask:
        """Choose anew among some vertices, for weight first and then for the fewest changes."""
        places, graph = np.flatnonzero(among), self.graph
        weights, changes = self.weights[places], np.where(self.earlier[places], 1, -1)
        pairs = (weights, weights), (changes, changes)
        joined = joined_weights(self.comm, *pairs, among[places])[1].clip(0)
        if graph._unlisted is None and not self.task.is_clique:
            rows = core.around.induced(self.comm.handle(), graph._csr, among)
            part = Graph(GraphData(rows, self.comm, graph._data.reading))
            taken = self.steps.solve(joined, share, chosen[places], part=part).chosen
        else:
            spread = np.full(len(among), -1)
            spread[places] = joined
            taken = self.steps.solve(spread, share, chosen & among).chosen[places]
        # Rounding the joined weights may have hidden a loss.
        if self.comm.allreduce(int(weights @ taken) - int(weights @ chosen[places])) < 0:
            return self.completed(chosen)
        found = chosen.copy()
        found[places] = taken
        return found

    def anew(self, kept: Mask) -> Found:
        """Solve the whole graph, which gives a bound, and undo the changes that gain nothing."""
        best = self.steps.solve(self.weights, _SHARE, kept)
        self.steps.figures["stopped"] = best.statistics()["stopped"]
        chosen = best.chosen if best.core_weight > self.task.core_weight_of(kept) else kept
        chosen = self.completed(self.improved(chosen, self.is_open, 1))
        return self.steps.found(chosen, self.task.core_weight_of(chosen), best.core_bound)

    def outwards(self, chosen: Mask, misfits: Mask) -> Found:
        """Solve around the misfits, and then around each change that has reached further."""
        seeds, region = misfits, np.zeros_like(misfits)
        while True:
            last, region = region, self.around(seeds)
            if 2 * self.count(region) > self.count(self.is_open):
                return self.anew(chosen)
            if not self.count(region & ~last):
                break
            fixed = _touching(self.task, region) & chosen & ~region
            among = region & self.is_open & ~_touching(self.task, fixed)
            before, chosen = chosen, self.improved(chosen, among, _SHARE)
            seeds = chosen ^ before
            if self.steps.is_over() or self.steps.is_spent():
                chosen = self.completed(chosen)
                break
        return self.steps.found(chosen, self.task.core_weight_of(chosen), None)


def solve_near(callbacks: Callbacks, earlier: Mask, reweighed: Mask | None) -> Found:
    """Collective. Return the heaviest set found, and among those the one that changes least."""
    task, graph, repair = callbacks.task, callbacks.task.graph, _Repair(callbacks, earlier)
    kept = earlier & repair.is_open
    has_rival = task.has_rival(kept)
    is_small = graph._unlisted is None and graph.num_vertices + graph._listed_edges <= _SMALL_SIZE
    if is_small or task.is_clique:
        return repair.anew(kept & ~has_rival)
    if reweighed is None:
        reweighed = ~kept & (repair.weights > task.rival_weights(kept))
    # In a conflict or free, or with a weight that may ask for a change.
    misfits = repair.is_open & (kept == has_rival) | reweighed | earlier & ~kept
    return repair.outwards(kept & ~has_rival, misfits)
