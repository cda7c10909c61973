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
from disredu.solving.earlier import is_result, matched
from disredu.solving.task import POSING, Task, given_anywhere
from disredu.solving.vertex_arrays import answer_mask, first_vertex_of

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
    """If no edge is wrong: one of weight at least 0 that could be added, or taken from a cover."""
    misplaced: object = None
    """A vertex that is not where `include`, `exclude` or `existing` wants it, or None."""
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


def _recheck(task: Task, chosen: Mask) -> None:
    if (vectors := task.graph._data.vectors) and task.problem != "clique":
        vectors.recheck(task.graph._ranks, task.graph._data.csr, chosen, task.existing)


def judge(task: Task, answer: Mask) -> Verdict:
    """Collective. Check this rank's mask. Items whose edges are not listed are checked as such."""
    graph, chosen, limits = task.graph, task.answer(answer), task.limits
    has_rival = task.has_rival(chosen)
    conflict = task.rivals_within(chosen, has_rival)
    if conflict is None:
        _recheck(task, chosen)
    free = ~chosen & ~has_rival & (graph._core_weights >= 0) & (conflict is None)
    wrong = np.zeros_like(chosen)
    if task.outside is not None:
        free &= ~task.outside
        wrong |= task.outside & chosen
    if task.inside is not None:
        wrong |= task.inside & ~chosen
    if limits is not None:
        free &= not limits.is_exact if task.is_cover else limits.could_join(answer)
    if task.priority is not None:
        against = task.priority.values > 0 if task.is_cover else task.priority.values < 0
        free &= ~(against & (graph._core_weights == 0))
    free_vertex, misplaced = (first_vertex_of(graph, each) for each in (free, wrong))
    return Verdict(
        graph.total_weight(answer),
        graph._ranks.allreduce(int(np.count_nonzero(answer))),
        conflict and (graph.name_of(conflict[0]), graph.name_of(conflict[1])),
        None if free_vertex is None else graph.name_of(free_vertex),
        None if misplaced is None else graph.name_of(misplaced),
        limits.broken_by(answer) if limits else None,
    )


def seconds_to_check(task: Task) -> float:
    """Guess how long `final_check` will take on this rank."""
    is_quick = task.is_plain and task.graph._data.originals is None
    each = _SECONDS_TO_CHECK_SET if is_quick else _SECONDS_TO_CHECK_PROBLEM
    vectors = task.graph._data.vectors
    return each * task.graph.num_local_vertices + (vectors.seconds if vectors else 0)


class Checked(NamedTuple):
    """What the final check has found, and how long that took on the slowest rank."""

    weight: int | float
    size: int
    core_weight: int
    seconds: float


def final_check(task: Task, answer: Mask) -> Checked:
    """Collective. Raise unless an answer of the core is as it was asked for."""
    started, graph, comm = time.perf_counter(), task.graph, task.graph._ranks
    weight: int | float
    fault = None
    if task.is_plain:
        conflict, free_vertex, core_weight, size, has_negative = core.solve.verify(
            comm.handle(), graph._csr, task.weights, answer
        )
        weight = core_weight if graph._data.originals is None else graph.total_weight(answer)
        if conflict is not None:
            fault = f"holds both ends of the edge {conflict}"
        elif free_vertex is not None:
            fault = f"leaves out the free vertex {free_vertex}"
        else:
            _recheck(task, answer)
    else:
        chosen = task.answer(answer) if task.inside is None else task.answer(answer) & ~task.inside
        own, verdict = task.weights[chosen], judge(task, answer)
        core_weight, weight, size = comm.allreduce(int(own.sum())), verdict.weight, verdict.size
        has_negative = not task.is_signed and comm.allreduce(int(own.min(initial=0)) < 0)
        fault = None if verdict.maximal else f"fails its check: {verdict}"
    if fault := "holds a vertex that must not be chosen" if has_negative else fault:
        raise RuntimeError(f"the solution {fault}; this is a bug in disredu")
    seconds = comm.allreduce(time.perf_counter() - started, op=MPI.MAX)
    return Checked(weight, size, core_weight, seconds)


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
    existing: Any = None,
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
        problem, include, exclude, existing, max_size, exact_size, costs, budget: As for `solve`.

    Returns:
        A `Verdict`, which names the evidence if the answer is not valid or not maximal.

    >>> verify([(0, 1), (1, 2)], [1, 2]).conflict
    (1, 2)
    """
    passed = dict(locals())
    ranks = graph._ranks if isinstance(graph, Graph) else Ranks(comm)
    with ranks.guarded():
        require_same(ranks, problem=problem, root=root)
        made = as_graph(graph, weights=weights, comm=ranks.given, **reading)
        given = given_anywhere(ranks, {name: passed[name] for name in POSING})
        task, what = Task.posed(made, choose("problem", problem, PROBLEMS), given), "the solution"
        if is_result(made, solution):
            return judge(task, matched(solution.graph, solution.local_mask, made, what))
        own = getattr(solution, "local_mask", solution)
        return judge(task, answer_mask(made, own, what, task.is_cover, root, made is not graph))
