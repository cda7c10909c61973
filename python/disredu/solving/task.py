"""The user's problem in the core's terms, and the way back from the core's figures.

Each problem asks for a heaviest *set* of vertices of which no two are rivals. In a clique, rivals
are vertices that are not adjacent. The *answer* is that set, or for a cover what it leaves.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from disredu.graph.labels import quoted
from disredu.graph.weights import Weights, signed_to_core, total
from disredu.io.graph import Graph
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Ids, Mask
from disredu.solving.combinations import LIMITS, require_combinable
from disredu.solving.limits import Limits
from disredu.solving.vertex_arrays import first_vertex_of, listed_vertices, to_values

Number = int | float
# The arguments that say which answers are valid.
POSING = ("include", "exclude", "existing", *LIMITS)


class Request(NamedTuple):
    """See cpp/model/model.hpp."""

    initial: Mask | None = None
    blocks: NDArray[np.int32] | None = None
    groups: tuple[Ids, Ids] | None = None
    optimum: Mask | None = None
    near: Mask | None = None
    reweighed: Mask | None = None
    wanted: int = 1
    threshold: int | None = None


class Found(NamedTuple):
    """An answer of the core. The figures are those of its set, without the forced vertices."""

    answer: Mask
    core_weight: int
    core_bound: int | None
    is_optimal: bool
    statistics: Callable[[], core.solve.Statistics]


def given_anywhere(comm: Ranks, arguments: dict[str, Any]) -> dict[str, Any]:
    """Collective. Return this rank's values of the arguments that some rank has set."""
    names = comm.allreduce([name for name, value in arguments.items() if value is not None])
    return {name: arguments.get(name) for name in names}


class Task:
    """A problem on a graph. Creating one is collective, as are the methods that look at rivals.

    Attributes:
        inside, outside: The vertices that must be in the set, and those that must not.
        existing: Those of `inside` that may be rivals of each other, or of themselves.
        weights, scale: What the core gets as weights, and how those relate to the user's.
    """

    def __init__(
        self,
        graph: Graph,
        problem: str,
        inside: Mask | None = None,
        outside: Mask | None = None,
        existing: Mask | None = None,
        limits: Limits | None = None,
        priority: Weights | None = None,
    ) -> None:
        self.graph, self.problem, self.limits, self.priority = graph, problem, limits, priority
        self.is_cover = problem == "vertex_cover"
        if existing is not None:
            inside = existing if inside is None else inside | existing
        self.inside, self.outside, self.existing = inside, outside, existing
        self.weights, self.scale = graph._core_weights, graph.scale
        self._forced_weight: Number = 0
        if inside is not None:
            self._forced_weight = total(graph._ranks, graph.weights, inside)
        self._whole_weight: Number = total(graph._ranks, graph.weights) if self.is_cover else 0
        # Then the core's check of the rows is all that an answer needs.
        has_wishes = limits or priority or inside is not None or outside is not None
        self.is_plain = problem == "independent_set" and not (has_wishes or graph._unlisted)
        # Such limits may call for a vertex of negative weight.
        self.is_signed = limits is not None and (limits.is_exact or self.is_cover)
        if self.is_signed:
            was_rounded = graph.scale.approximate_floats and not graph.scale.exact
            given = Weights(graph.weights * self.undecided(), was_rounded)
            self.weights, self.scale = signed_to_core(graph._ranks, given)

    @classmethod
    def posed(cls, graph: Graph, problem: str, given: dict[str, Any]) -> Task:
        """Return that of the arguments of `solve` that any rank has given, or refuse them."""
        if not given:
            return cls(graph, problem)
        is_cover = problem == "vertex_cover"
        require_combinable({problem, *given})
        include, exclude, existing = (
            listed_vertices(graph, given[name], name) if name in given else None
            for name in ("include", "exclude", "existing")
        )
        inside, outside = (exclude, include) if is_cover else (include, exclude)
        priority = to_values(graph, given["priority"], "priority") if "priority" in given else None
        limits = Limits(graph, given) if given.keys() & LIMITS else None
        task = cls(graph, problem, inside, outside, existing, limits, priority)
        if (inside := task.inside) is None:
            return task
        kept = "included" if existing is None else "included or existing"
        if outside is not None and (both := first_vertex_of(graph, inside & outside)) is not None:
            raise InputError(f"vertex {quoted(graph.name_of(both))} is both {kept} and excluded")
        if pair := task.rivals_within(inside):
            verb = "excluded" if is_cover else kept
            first, second = (quoted(graph.name_of(each)) for each in pair)
            if pair[0] == pair[1]:
                raise InputError(f"vertex {first} is {verb}, but its self-loop forbids that")
            relation = "not adjacent" if problem == "clique" else "adjacent"
            raise InputError(f"the vertices {first} and {second} are both {verb}, but {relation}")
        return task

    def _looped(self) -> Mask:
        mask = np.zeros(self.graph.num_local_vertices, bool)
        if self.graph._data.forbidden is not None:
            mask[self.graph._data.forbidden] = True
        return mask if self.existing is None else mask & ~self.existing

    def barred(self) -> Mask:
        """Return the vertices that the user or a self-loop keeps out of the set."""
        return self._looped() if self.outside is None else self._looped() | self.outside

    def undecided(self) -> Mask:
        return ~self.barred() if self.inside is None else ~(self.barred() | self.inside)

    def rivalry(self, needs_edges: bool = False) -> core.model.Rivalry:
        graph = self.graph
        if self.problem == "clique":
            return core.model.Rivalry.of_missing_edges(graph._csr)
        if (items := graph._data.items) is None or needs_edges:
            return core.model.Rivalry.of_edges(graph._csr)
        if items.is_listed:
            return core.model.Rivalry.of_listed_items(items.conflicts, graph._csr)
        return core.model.Rivalry.of_items(items.conflicts)

    def model(self, needs_edges: bool = False) -> tuple[object, ...]:
        """Return the members of the core's Model."""
        forced = self.inside, self.barred() if self.is_signed else self.outside
        limits = self.limits.for_core() if self.limits else (None, None, None, 0)
        priority = None
        if self.priority is not None:
            high, scale = signed_to_core(self.graph._ranks, self.priority)
            slack = (not scale.exact) * (1 + scale.approximate_floats * (np.abs(high) >> 51))
            priority = high - slack * (self.priority.values != 0), high
        masks = *(forced[::-1] if self.is_cover else forced), self.existing
        return self.rivalry(needs_edges), self.weights, self.is_cover, *masks, *limits, priority

    def plain_weights(self) -> Ids:
        """Return those of the problem that the forced vertices leave."""
        if self.inside is None and self.outside is None:
            return self.weights
        model = self.model()
        return core.model.undecided_weights(self.graph._ranks.handle(), model)

    def has_rival(self, chosen: Mask) -> Mask:
        """Return the vertices that have a rival in a set, or fewer once one is in it."""
        blocked_by = partial(self.rivalry().blocked_by, self.graph._ranks.handle())
        if self.existing is None:
            return blocked_by(chosen, True)
        return blocked_by(chosen & ~self.existing, True) | blocked_by(chosen & self.existing, False)

    def rivals_within(self, chosen: Mask, has_rival: Mask | None = None) -> tuple[int, int] | None:
        """Return the global ids of two rivals in a set, or twice that of a forbidden vertex."""
        graph = self.graph
        has_rival = self.has_rival(chosen) if has_rival is None else has_rival
        new = chosen if self.existing is None else chosen & ~self.existing
        if (first := first_vertex_of(graph, new & has_rival)) is not None:
            alone = np.equal(np.arange(len(chosen)), first - graph.first_vertex)
            second = first_vertex_of(graph, chosen & self.has_rival(alone))
            assert second is not None
            return min(first, second), max(first, second)
        loop = first_vertex_of(graph, chosen & self._looped())
        return None if loop is None else (loop, loop)

    def answer(self, chosen: Mask) -> Mask:
        """Return what the user asked for from the set. It also leads back."""
        return ~chosen if self.is_cover else chosen

    def weight_of(self, core_weight: int) -> Number:
        """Return the answer's weight for that of the core's set, to within any rounding."""
        weight = self.scale.to_user(core_weight) + self._forced_weight
        return self._whole_weight - weight if self.is_cover else weight

    def bound_of(self, core_bound: int) -> Number:
        """Return a true bound on the answer: an upper one, or for a cover a lower one."""
        bound = self.scale.upper_bound_to_user(core_bound)
        if self.inside is None and not self.is_cover and not self.is_signed:
            return bound
        if isinstance(bound, float):
            # Each sum of floats is rounded once, and may stand for one of decimals.
            bound += 4 * sum(map(math.ulp, (bound, self._forced_weight, self._whole_weight)))
        bound += self._forced_weight
        return self._whole_weight - bound if self.is_cover else bound

    def gap_of(self, weight: Number, bound: Number) -> float:
        """Return their distance, as a share of the larger."""
        low, high = (bound, weight) if self.is_cover else (weight, bound)
        if high > 0 and low >= 0:
            return 1 - low / high
        return (high - low) / max(abs(low), abs(high)) if high != low else 0.0
