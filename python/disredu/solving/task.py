"""The one step from the user's problem to the core's, and back.

Each problem asks for a heaviest *set* of vertices of which no two are rivals. In a clique, rivals
are vertices that are not adjacent. A cover is what an independent set leaves.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from disredu.graph.labels import quoted
from disredu.graph.weights import Weights, signed_to_core, total
from disredu.io.graph import Graph
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array, Ids, Mask, first_of
from disredu.solving.clock import Clock, lasting
from disredu.solving.limits import Limits

Number = int | float


class Found(NamedTuple):
    """What the core returns. It leaves out the vertices that were forced in."""

    chosen: Mask
    core_weight: int
    core_bound: int | None
    history: list[tuple[float, int]]
    statistics: Callable[[], core.solve.Statistics]

    def on(self, clock: Clock, started: float) -> Found:
        """Collective. Return the same on the clock of a call, which started the core then."""
        ending = clock.seconds(), clock.was_asked_to_stop()
        history = [(started + when, weight) for when, weight in self.history]
        return Found(*self[:3], history, lambda: lasting(self.statistics(), started, *ending))


def first_vertex_of(graph: Graph, mask: Mask) -> int | None:
    """Collective. Return the lowest global id in a mask."""
    own = graph.first_vertex + int(mask.argmax()) if mask.any() else None
    lowest: int | None = first_of(graph._ranks, own)
    return lowest


def only_vertex(graph: Graph, global_id: int) -> Mask:
    """Return this rank's mask of one vertex."""
    return np.equal(np.arange(graph.num_local_vertices), global_id - graph.first_vertex)


class Task:
    """A problem on a graph. Creating one is collective, as are the methods that look at rivals.

    Attributes:
        inside, outside: The vertices that must be in the set, and those that must not.
        weights: What the core gets in place of the rows' own. Every vertex that is decided, or
            ruled out by one that is, is negative there, unless the task has limits.
        scale: How those relate to the user's.
    """

    limits: Limits | None = None
    _is_open: Mask | None = None

    def __init__(
        self, graph: Graph, problem: str, inside: Mask | None = None, outside: Mask | None = None
    ) -> None:
        self.graph = graph
        self.problem = problem
        self.is_clique = problem == "clique"
        self.is_cover = problem == "vertex_cover"
        self.inside, self.outside = inside, outside
        self.weights, self.scale = graph._data.core_weights, graph.scale
        self.inside_weight: Number = 0
        self._whole_weight: Number = total(graph._ranks, graph.weights) if self.is_cover else 0
        if inside is None and outside is None:
            return
        self.weights = graph._core_weights.copy()
        if outside is not None:
            self.weights[outside] = -1
        if inside is not None:
            self.weights[inside | self.has_rival(inside)] = -1
            self.inside_weight = total(graph._ranks, graph.weights, inside)

    @classmethod
    def forcing(
        cls, graph: Graph, problem: str, include: Mask | None, exclude: Mask | None
    ) -> Task:
        """Return the task whose answer holds `include` and nothing of `exclude`, or refuse it."""
        is_cover = problem == "vertex_cover"
        task = cls(graph, problem, *((exclude, include) if is_cover else (include, exclude)))
        if task.inside is None:
            return task
        verb = "excluded" if is_cover else "included"
        both = None if task.outside is None else first_vertex_of(graph, task.inside & task.outside)
        if both is not None:
            raise InputError(f"vertex {quoted(graph.name_of(both))} is both included and excluded")
        if pair := task.rivals_within(task.inside):
            first, second = (quoted(graph.name_of(each)) for each in pair)
            if pair[0] == pair[1]:
                raise InputError(f"vertex {first} is {verb}, but its self-loop forbids that")
            relation = "not adjacent" if task.is_clique else "adjacent"
            raise InputError(f"the vertices {first} and {second} are both {verb}, but {relation}")
        return task

    def under(self, weights: Ids) -> Task:
        """Return the same task with other weights for the core."""
        task = copy.copy(self)
        task.weights = weights
        return task

    def without(self, unwanted: Mask) -> Task:
        """Return the same task with more vertices that must not be in the set."""
        unwanted = unwanted & self.is_open
        task = self.under(np.where(unwanted, -1, self.core_weights))
        task.outside = unwanted if self.outside is None else self.outside | unwanted
        return task

    def within(self, limits: Limits) -> Task:
        """Return the same task under limits, which may call for a vertex of negative weight."""
        graph, task = self.graph, copy.copy(self)
        is_open = np.ones(graph.num_local_vertices, bool)
        if graph._data.forbidden is not None:
            is_open[graph._data.forbidden] = False
        if self.outside is not None:
            is_open &= ~self.outside
        if self.inside is not None:
            is_open &= ~(self.inside | self.has_rival(self.inside))
        was_rounded = graph.scale.approximate_floats and not graph.scale.exact
        given = Weights(graph.weights * is_open, was_rounded)
        task.weights, task.scale = signed_to_core(graph._ranks, given)
        task.limits, task._is_open = limits, is_open
        return task

    @property
    def is_open(self) -> Mask:
        """The vertices that the core may choose."""
        return self.core_weights >= 0 if self._is_open is None else self._is_open

    @property
    def core_weights(self) -> Ids:
        return self.graph._core_weights if self.weights is None else self.weights

    def rival_counts(self, chosen: Mask) -> Array:
        """Return for each vertex how many rivals it has in a set."""
        comm, items = self.graph._ranks, self.graph._data.items
        counts = (
            core.graph.count_chosen_neighbours(comm.handle(), self.graph._csr, chosen)
            if items is None
            else items.sum_over_rivals(chosen)
        )
        if self.is_clique:
            return int(comm.allreduce(int(np.count_nonzero(chosen)))) - counts - chosen
        return counts

    def has_rival(self, chosen: Mask) -> Mask:
        """Return the vertices that have a rival in a set."""
        return self.rival_counts(chosen) > 0

    def rival_sums(self, values: Ids) -> Ids:
        """Return for each vertex the sum of its rivals' values."""
        comm = self.graph._ranks
        sums = (
            core.graph.sum_over_neighbours(comm.handle(), self.graph._csr, values)
            if self.graph._unlisted is None
            else self.graph._unlisted.sum_over_rivals(values)
        )
        return int(comm.allreduce(int(values.sum()))) - values - sums if self.is_clique else sums

    def rival_weights(self, chosen: Mask) -> Ids:
        """Return for each vertex what its rivals in a set weigh in the core."""
        return self.rival_sums(np.where(chosen, self.core_weights, 0))

    def rivals_within(self, chosen: Mask, has_rival: Mask | None = None) -> tuple[int, int] | None:
        """Return the global ids of two rivals in a set, or twice that of a forbidden vertex.

        Here and below, `has_rival` saves a pass over the set's edges if it is known already.
        """
        graph = self.graph
        has_rival = self.has_rival(chosen) if has_rival is None else has_rival
        if (first := first_vertex_of(graph, chosen & has_rival)) is not None:
            second = first_vertex_of(graph, chosen & self.has_rival(only_vertex(graph, first)))
            assert second is not None
            return first, second
        if (forbidden := graph._data.forbidden) is None:
            return None
        looped = np.zeros_like(chosen)
        looped[forbidden] = chosen[forbidden]
        loop = first_vertex_of(graph, looped)
        return None if loop is None else (loop, loop)

    def free_vertices(self, chosen: Mask, has_rival: Mask | None = None) -> Mask:
        """Return the vertices that could join a set, and would not make it lighter."""
        has_rival = self.has_rival(chosen) if has_rival is None else has_rival
        free = ~chosen & ~has_rival & (self.core_weights >= 0)
        return free if self._is_open is None else free & self._is_open

    def run(
        self,
        options: core.solve.Options,
        callbacks: object = None,
        start: Mask | None = None,
        blocks: NDArray[np.int32] | None = None,
    ) -> Found:
        """Collective. Solve in the core."""
        graph, comm = self.graph, self.graph._ranks.handle()
        if graph._unlisted is None or self.is_clique or blocks is not None:
            hints = start, blocks, None if self.is_clique else graph._groups
            solution = core.solve.solve(
                comm, graph._csr, self.weights, options, callbacks, *hints, self.is_clique
            )
        else:
            conflicts, weights = graph._unlisted.conflicts, self.core_weights
            solution = core.items.solve(comm, conflicts, weights, options, callbacks, start)
        chosen, weight, bound, history, figures = solution
        return Found(chosen, weight, bound, history, figures.as_dict)

    def whole_set(self, chosen: Mask) -> Mask:
        """Return the core's set with the vertices that were forced in."""
        return chosen if self.inside is None else chosen | self.inside

    def answer(self, whole_set: Mask) -> Mask:
        """Return what the user asked for from the set. It also leads back."""
        return ~whole_set if self.is_cover else whole_set

    def core_weight_of(self, chosen: Mask) -> int:
        """Collective. Return what a set weighs in the core's units."""
        return int(self.graph._ranks.allreduce(int(self.core_weights @ chosen)))

    def weight_of(self, core_weight: int) -> Number:
        """Return the answer's weight for that of the core's set, to within any rounding."""
        weight = self.scale.to_user(core_weight) + self.inside_weight
        return self._whole_weight - weight if self.is_cover else weight

    def bound_of(self, core_bound: int) -> Number:
        """Return a true bound on the answer: an upper one, or for a cover a lower one."""
        bound = self.scale.upper_bound_to_user(core_bound)
        if self.inside is None and not self.is_cover and self.limits is None:
            return bound
        if isinstance(bound, float):
            # Each sum of floats is rounded once, and may stand for one of decimals.
            bound += 4 * sum(map(math.ulp, (bound, self.inside_weight, self._whole_weight)))
        bound += self.inside_weight
        return self._whole_weight - bound if self.is_cover else bound

    def gap_of(self, weight: Number, bound: Number) -> float:
        """Return their distance, as a share of the larger."""
        low, high = (bound, weight) if self.is_cover else (weight, bound)
        if high > 0 and low >= 0:
            return 1 - low / high
        return (high - low) / max(abs(low), abs(high)) if high != low else 0.0
