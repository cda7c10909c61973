"""Checks an answer against the problem as the user posed it."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from disredu.io.graph import Graph
from disredu.io.loading import as_graph
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Mask, require_same
from disredu.runtime.words import choose
from disredu.solving.config import PROBLEMS
from disredu.solving.limits import Limits
from disredu.solving.task import Found, Task, first_vertex_of
from disredu.solving.vertex_arrays import answer_mask, listed_vertices

# Generous guesses at the final check, for each vertex: of the core's set, and of the problem too.
_SECONDS_TO_CHECK_SET = 40e-9
_SECONDS_TO_CHECK_PROBLEM = 120e-9


@dataclass(frozen=True)
class Verdict:
    """What `verify` found, the same on every rank. Vertices are named as in the input."""

    weight: int | float
    size: int
    conflict: tuple[object, object] | None
    """An edge within an independent set or outside a cover, or a missing one in a clique."""
    free_vertex: object
    """A vertex of weight at least 0 that could be added, or taken from a cover; or None."""
    misplaced: object = None
    """A vertex that is not where `include` or `exclude` wants it, or None."""
    broken_limit: str | None = None
    """Which of `max_size`, `exact_size` and `budget` it does not keep to, or None."""

    @property
    def valid(self) -> bool:
        return self.conflict is None and self.misplaced is None and self.broken_limit is None

    @property
    def independent(self) -> bool:
        """For the other problems too, whether there is no `conflict`."""
        return self.conflict is None

    @property
    def maximal(self) -> bool:
        """For a cover, whether it is minimal."""
        return self.valid and self.free_vertex is None


def judge(task: Task, answer: Mask) -> Verdict:
    """Collective. Check this rank's mask. Sets, points and boxes are checked as such."""
    graph, chosen = task.graph, task.answer(answer)
    plain = Task(graph, "clique" if task.is_clique else "independent_set")
    has_rival = plain.has_rival(chosen)
    conflict = plain.rivals_within(chosen, has_rival)
    free, wrong = plain.free_vertices(chosen, has_rival), np.zeros_like(chosen)
    if task.outside is not None:
        free &= ~task.outside
        wrong |= task.outside & chosen
    if task.inside is not None:
        wrong |= task.inside & ~chosen
    if task.limits is not None:
        free &= task.limits.could_join(chosen)
    free_vertex, misplaced = (first_vertex_of(graph, each) for each in (free, wrong))
    return Verdict(
        graph.total_weight(answer),
        graph._ranks.allreduce(int(np.count_nonzero(answer))),
        conflict and (graph.name_of(conflict[0]), graph.name_of(conflict[1])),
        None if free_vertex is None else graph.name_of(free_vertex),
        None if misplaced is None else graph.name_of(misplaced),
        task.limits.broken_by(chosen) if task.limits else None,
    )


def _fault_in_core_set(task: Task, found: Found) -> tuple[str | None, int]:
    graph = task.graph
    conflict, free_vertex, weight, size, has_negative = core.solve.verify(
        graph._ranks.handle(), graph._data.csr, task.weights, found.chosen
    )
    if has_negative and task.limits is None:
        return "holds a vertex that must not be chosen", size
    if conflict is not None and not task.is_clique:
        return f"holds both ends of the edge {conflict}", size
    if free_vertex is not None and not (task.is_clique or graph._unlisted or task.limits):
        return f"leaves out the free vertex {free_vertex}", size
    if weight != found.core_weight:
        return f"weighs {weight}, not {found.core_weight}", size
    if found.core_bound is not None and found.core_bound < weight:
        return f"weighs {weight}, above its upper bound of {found.core_bound}", size
    return None, size


def _is_as_in_core(task: Task) -> bool:
    data, is_forced = task.graph._data, task.inside is not None or task.outside is not None
    is_plain = data.forbidden is None and data.items is None
    return task.problem == "independent_set" and is_plain and not (is_forced or task.limits)


def seconds_to_check(task: Task) -> float:
    """Guess how long `final_check` will take on this rank."""
    is_quick = _is_as_in_core(task) and task.graph._data.originals is None
    each = _SECONDS_TO_CHECK_SET if is_quick else _SECONDS_TO_CHECK_PROBLEM
    return each * task.graph.num_local_vertices


class Checked(NamedTuple):
    """An answer that has passed the final check, and how long that took on the slowest rank."""

    local_mask: Mask
    weight: int | float
    size: int
    seconds: float


def final_check(task: Task, found: Found) -> Checked:
    """Collective. Return the answer that the core's set gives, or raise if it is not as asked."""
    started, graph = time.perf_counter(), task.graph
    answer = task.answer(task.whole_set(found.chosen))
    fault, size = _fault_in_core_set(task, found)
    if not fault and _is_as_in_core(task):
        weight = found.core_weight if graph._data.originals is None else graph.total_weight(answer)
    elif not fault and (verdict := judge(task, answer)).maximal:
        weight, size = verdict.weight, verdict.size
    else:
        fault = fault or f"fails its check: {verdict}"
        raise RuntimeError(f"the solution {fault}; this is a bug in disredu")
    seconds = graph._ranks.allreduce(time.perf_counter() - started, op=MPI.MAX)
    return Checked(answer, weight, size, seconds)


def forced_task(graph: Graph, problem: str, include: Any, exclude: Any) -> Task:
    """Collective. Return the task for what the user passes as `include` and `exclude`."""
    comm = graph._ranks
    masks = [
        listed_vertices(graph, given, name) if comm.allreduce(given is not None) else None
        for name, given in (("include", include), ("exclude", exclude))
    ]
    return Task.forcing(graph, problem, *masks)


def verify(
    graph: Any,
    solution: Any,
    *,
    root: int | None = None,
    weights: Any = None,
    comm: MPI.Comm | None = None,
    problem: str = "independent_set",
    include: Any = None,
    exclude: Any = None,
    max_size: int | None = None,
    exact_size: int | None = None,
    costs: Any = None,
    budget: float | None = None,
    **reading: Any,
) -> Verdict:
    """Collective. Check any solver's answer.

    Args:
        graph: Anything that `solve` takes, with its `weights`, `comm` and ways of `reading`.
        solution: A file, a `Result`, this rank's mask, or vertices as the input names them.
        root: The one rank that passes the solution, whose mask is then over all vertices.
        problem, include, exclude, max_size, exact_size, costs, budget: As for `solve`.

    Returns:
        A `Verdict`, which names the evidence if the answer is not valid or not maximal.

    >>> verify([(0, 1), (1, 2)], [1, 2]).conflict
    (1, 2)
    """
    ranks = graph._ranks if isinstance(graph, Graph) else Ranks(comm)
    with ranks.guarded():
        require_same(ranks, problem=problem, root=root)
        made = as_graph(graph, weights=weights, comm=ranks.given, **reading)
        task = forced_task(made, choose("problem", problem, PROBLEMS), include, exclude)
        if limits := Limits.of(made, task.is_cover, max_size, exact_size, costs, budget):
            task = task.within(limits)
        given = getattr(solution, "local_mask", solution)
        answer = answer_mask(made, given, "the solution", task.is_cover, root, made is not graph)
        return judge(task, answer)
