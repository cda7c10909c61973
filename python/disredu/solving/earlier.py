"""Answers that the caller hands back, as masks over the graph at hand. All calls are collective."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.io.graph import Graph
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.shares import Array, Mask
from disredu.solving.task import Task
from disredu.solving.vertex_arrays import answer_mask, first_vertex_of, listed_vertices


def is_result(graph: Graph, given: Any) -> bool:
    return not graph._ranks.allreduce(not hasattr(given, "local_mask"))


def _by_position(old: Graph, graph: Graph, values: Array) -> Array | None:
    """Move the old graph's values to the new one's vertices, if both number them alike."""
    comm, labels = graph._ranks, (old._labels.values, graph._labels.values)
    if old is graph:
        return values
    if not comm.is_same_as(old._ranks) or old._labels.base != graph._labels.base:
        return None
    if graph.has_free_labels:
        is_other = labels[0] is not labels[1] and (
            labels[0] is None or labels[1] is None or labels[0].tolist() != labels[1].tolist()
        )
        return None if comm.allreduce(is_other) else values
    return shares.reslice(comm, values, graph._starts)


def matched(old: Graph, mask: Mask, graph: Graph, what: str, is_stale: bool = False) -> Mask:
    """Return a mask over one graph as the vertices of the same names in another."""
    fits = is_stale or old.num_vertices <= graph.num_vertices
    if fits and (moved := _by_position(old, graph, mask)) is not None:
        return np.pad(moved, (0, graph.num_local_vertices - len(moved)))
    names = old._labels.names(old.first_vertex, np.flatnonzero(mask))
    return listed_vertices(graph, names, what, is_stale=is_stale)


def _answer_of(task: Task, given: Any, what: str, may_be_whole: bool, is_stale: bool) -> Mask:
    graph = task.graph
    if not is_result(graph, given):
        return answer_mask(graph, given, what, task.is_cover, None, may_be_whole, is_stale=is_stale)
    chosen = given.local_mask ^ (given.problem == "vertex_cover")
    return task.answer(matched(given.graph, chosen, graph, what, is_stale))


def earlier_answer(task: Task, near: Any) -> tuple[Mask, Mask | None]:
    """Return an answer that may be stale, and if known where new weights are against it."""
    graph, answer = task.graph, _answer_of(task, near, "near", False, True)
    old = _by_position(near.graph, graph, near.graph.weights) if is_result(graph, near) else None
    if old is None:
        return answer, None
    # A set stays the best if its own vertices gain weight, or the others lose some.
    new, added = graph.weights[: len(old)], (0, len(answer) - len(old))
    is_in_doubt = (old != new) & ((new < old) == task.answer(answer[: len(old)]))
    return answer, np.pad(is_in_doubt, added, constant_values=True)


def initial_answer(task: Task, initial: Any, may_be_whole: bool) -> Mask:
    """Return an answer to start from, or refuse it."""
    graph, what = task.graph, "the initial solution"
    answer = _answer_of(task, initial, what, may_be_whole, False)
    chosen = task.answer(answer) if task.inside is None else task.answer(answer) | task.inside
    if pair := task.rivals_within(chosen):
        faults = {
            "independent_set": "is not independent: it holds the adjacent",
            "clique": "is no clique: it holds the non-adjacent",
            "vertex_cover": "is no cover: it leaves out the adjacent",
        }
        forced = "" if task.inside is None else ", with the forced vertices,"
        first, second = map(graph.name_of, pair)
        raise InputError(f"{what}{forced} {faults[task.problem]} vertices {first} and {second}")
    wrong = None if task.outside is None else first_vertex_of(graph, chosen & task.outside)
    if wrong is not None:
        fault = "lacks the included" if task.is_cover else "holds the excluded"
        raise InputError(f"{what} {fault} vertex {graph.name_of(wrong)}")
    if task.limits and (broken := task.limits.broken_by(task.answer(chosen))):
        raise InputError(f"{what} does not keep to {broken}")
    return answer
