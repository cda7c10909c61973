"""Repairs an earlier answer, and solves anew only around the places where it no longer fits."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.graph.weights import total
from disredu.io.graph import Graph
from disredu.runtime import shares
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array, Ids, Mask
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


def _misfits(task: Task, kept: Mask, rivals: Array, reweighed: Mask | None) -> Mask:
    """The vertices that are in conflict or free, and those where weights ask for a change."""
    misfits: Mask = task.is_open & (kept == (rivals > 0))
    if reweighed is not None:
        return misfits | reweighed
    weights, graph = np.where(task.is_open, task.core_weights, 0), task.graph
    offers = weights * (kept | (rivals == 1))
    conflicts = graph._csr if graph._unlisted is None else graph._unlisted.conflicts
    outweighed = core.around.outweighed(graph._ranks.handle(), conflicts, kept, offers)
    return misfits | (outweighed > 0) | (~kept & (weights > task.rival_weights(kept)))


def _around(task: Task, seeds: Mask) -> Mask:
    region = edge = seeds
    for _ in range(_HOPS):
        edge = task.has_rival(edge) & task.is_open & ~region
        region = region | edge
    return region


def _completed(steps: Steps, task: Task, chosen: Mask) -> Mask:
    free = task.free_vertices(chosen)
    if not task.graph._ranks.allreduce(int(free.any())):
        return chosen
    return chosen | steps.solve(np.where(free, task.core_weights, -1), None).chosen


def _no_lighter(
    steps: Steps, task: Task, chosen: Mask, fixed: Mask, joined: Ids, share: float
) -> Mask:
    """Solve under the joined weights, whose rounding may hide a loss of weight."""
    found = fixed | steps.solve(joined, share, chosen & ~fixed).chosen
    gain = total(task.graph._ranks, task.core_weights, found & ~chosen)
    return found if gain >= total(task.graph._ranks, task.core_weights, chosen & ~found) else chosen


def _anew(steps: Steps, task: Task, kept: Mask, joined: Ids) -> Found:
    """Solve the whole graph, which gives a bound, and then undo the changes that gain nothing."""
    comm, nothing = task.graph._ranks, np.zeros_like(kept)
    best = steps.solve(task.core_weights, _SHARE, kept)
    has_gained = best.core_weight > total(comm, task.core_weights, kept)
    chosen = _no_lighter(steps, task, best.chosen if has_gained else kept, nothing, joined, 1)
    chosen = _completed(steps, task, chosen)
    weight = int(total(comm, task.core_weights, chosen))
    steps.figures["stopped"] = best.statistics()["stopped"]
    return steps.found(chosen, weight, best.core_bound)


def solve_near(callbacks: Callbacks, earlier: Mask, reweighed: Mask | None) -> Found:
    """Collective. Return the heaviest set found, and among those the one that changes least."""
    task, steps = callbacks.task, Steps(callbacks)
    graph, comm = task.graph, task.graph._ranks
    kept = earlier & task.is_open
    rivals = task.rival_counts(kept)
    chosen = kept & (rivals == 0)
    is_small = graph._unlisted is None and graph.num_vertices + graph._listed_edges <= _SMALL_SIZE
    region = task.is_open
    if not (is_small or task.is_clique):
        region = _around(task, _misfits(task, kept, rivals, reweighed))
    while count := comm.allreduce(int(np.count_nonzero(region))):
        is_all = 2 * count >= comm.allreduce(int(np.count_nonzero(task.is_open)))
        fixed = chosen & ~region & (not is_all)
        among = task.is_open & (region | is_all) & ~task.has_rival(fixed)
        places = np.flatnonzero(among)
        weights, changes = task.core_weights[places], np.where(earlier[places], 1, -1)
        pairs = (weights, weights), (changes, changes)
        joined = np.full(len(among), -1)
        joined[places] = joined_weights(comm, *pairs, among[places])[1].clip(0)
        if is_all:
            return _anew(steps, task, chosen, joined)
        before, chosen = chosen, _no_lighter(steps, task, chosen, fixed, joined, _SHARE)
        beyond = _around(task, chosen ^ before)
        is_cut_short = steps.is_over() or steps.is_spent()
        if is_cut_short or not comm.allreduce(int((beyond & ~region).any())):
            break
        region = beyond
    chosen = _completed(steps, task, chosen)
    return steps.found(chosen, int(total(comm, task.core_weights, chosen)), None)
