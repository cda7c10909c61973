"""Limits on the size and the cost of an answer, as the user posed them."""

from __future__ import annotations

import math
import numbers
from fractions import Fraction
from typing import Any

import numpy as np

from disredu.graph.weights import Weights, to_core, total
from disredu.io.graph import Graph
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, Mask, first_of, refuse_any, require_same
from disredu.solving.vertex_arrays import to_values

# Decimals of this many digits survive the way through a float.
_DIGITS = 15


def _as_decimals(comm: Ranks, costs: Array, budget: float) -> tuple[Array, Any]:
    """Count costs such as 0.1 in a decimal unit, in which 0.1 + 0.2 is 0.3."""
    largest = max(comm.allreduce(float(costs.max(initial=0)), op=MPI.MAX), 1e-7)
    places = max(_DIGITS - 1 - math.floor(math.log10(largest)), 0)
    whole = np.rint(costs * 10.0**places)
    if comm.allreduce(places == 0 or not np.array_equal(whole / 10.0**places, costs)):
        return costs, budget
    return whole.astype(np.int64), Fraction(repr(budget)) * 10**places


def _whole_costs(graph: Graph, costs: Array, budget: Any) -> tuple[Ids, int, bool]:
    """Return both as integers, and whether those are exact. If not, they allow a little more."""
    comm = graph._ranks
    if costs.dtype.kind == "f":
        # All that exceed the budget are alike, and must not coarsen the unit of the others.
        costs = np.minimum(costs, float(f"{4 * budget or 1:.0e}"))
        costs, budget = _as_decimals(comm, costs, float(budget))
    if costs.dtype.kind != "f":
        budget = min(math.floor(budget), total(comm, costs))
        costs = costs if budget < 2**63 else costs.astype(object)
    own_budget = np.array([budget * (comm.rank == 0)], costs.dtype)
    units, scale = to_core(comm, Weights(np.concatenate([costs, own_budget])), str)
    room = int(comm.bcast(units[-1]))
    if scale.exact:
        return units[:-1], room, True
    return np.maximum(units[:-1] - 1, 0), room + (room >> 51), False


class Limits:
    """Making them is collective, as are the methods. Masks are over the set, never the cover.

    Attributes:
        usage: Two rows: what each local vertex adds to the size, and to the cost.
        room: What a set may use of each. For a cover, both are negative amounts.
        is_exact: A set must use all room of the size.
    """

    def __init__(
        self, graph: Graph, is_cover: bool, max_size: Any, exact_size: Any, costs: Any, budget: Any
    ) -> None:
        self._graph, self._is_cover, comm = graph, is_cover, graph._ranks
        require_same(comm, max_size=max_size, exact_size=exact_size, budget=budget)
        if max_size is not None and exact_size is not None:
            raise InputError("max_size and exact_size cannot be combined; give one of them")
        if bool(comm.allreduce(costs is not None)) != (budget is not None):
            raise InputError("costs and budget go together; give both or neither")
        self.is_exact = exact_size is not None
        self._size_name = "exact_size" if self.is_exact else "max_size"
        self._size = exact_size if self.is_exact else max_size
        self._budget, self._costs, self._are_costs_exact = budget, np.zeros(0), True
        self.usage, self.room = np.zeros((2, graph.num_local_vertices), np.int64), [0, 0]
        if self._size is not None:
            self._limit_size(self._size)
        if budget is not None:
            self._limit_cost(costs, budget)
        if is_cover:
            used = comm.allreduce(self.usage.sum(axis=1)).tolist()
            self.usage, self.room = -self.usage, [self.room[i] - used[i] for i in (0, 1)]

    @classmethod
    def of(cls, graph: Graph, is_cover: bool, *given: Any) -> Limits | None:
        """Return those of `max_size`, `exact_size`, `costs` and `budget`, if any is given."""
        is_given = graph._ranks.allreduce(any(each is not None for each in given))
        return cls(graph, is_cover, *given) if is_given else None

    def _limit_size(self, size: Any) -> None:
        if isinstance(size, bool) or not isinstance(size, numbers.Integral) or int(size) < 0:
            raise InputError(f"{self._size_name} must be an integer of at least 0, not {size!r}")
        self._size = int(size)
        self.usage[0], self.room[0] = 1, min(self._size, self._graph.num_vertices + 1)

    def _limit_cost(self, costs: Any, budget: Any) -> None:
        graph = self._graph
        is_number = isinstance(budget, numbers.Real) and not isinstance(budget, bool)
        if not is_number or not 0 <= budget < math.inf:
            raise InputError(f"budget must be a finite number of at least 0, not {budget!r}")
        self._budget = int(budget) if isinstance(budget, numbers.Integral) else float(budget)
        self._costs = to_values(graph, costs, "costs").values
        negative = np.flatnonzero(self._costs < 0)[:1] + graph.first_vertex
        if (vertex := first_of(graph._ranks, next(iter(negative.tolist()), None))) is not None:
            refuse_any(graph._ranks, f"costs: that of vertex {graph.name_of(vertex)!r} is negative")
        self.usage[1], self.room[1], self._are_costs_exact = _whole_costs(
            graph, self._costs, self._budget
        )

    def excess_of(self, chosen: Mask) -> list[int]:
        """Return what a set uses beyond the room."""
        used = self._graph._ranks.allreduce(self.usage[:, chosen].sum(axis=1)).tolist()
        return [used[i] - self.room[i] for i in (0, 1)]

    def cost_of(self, chosen: Mask) -> int | float | None:
        """Return that of the set's answer, summed from the user's own costs."""
        answer = ~chosen if self._is_cover else chosen
        return None if self._budget is None else total(self._graph._ranks, self._costs, answer)

    def broken_by(self, chosen: Mask) -> str | None:
        """Return the name of a limit that the set's answer breaks, or None."""
        size, cost = self.excess_of(chosen)
        if size > 0 or (self.is_exact and size < 0):
            return self._size_name
        is_dear = cost > 0 or (not self._are_costs_exact and self.cost_of(chosen) > self._budget)
        return "budget" if is_dear else None

    def could_join(self, chosen: Mask) -> Mask:
        """Return the vertices for which a set surely has room."""
        size, cost = self.excess_of(chosen)
        if not self._are_costs_exact and not self._is_cover:
            cost += self._graph.num_vertices + (self.room[1] >> 50) + 1
        fits: Mask = (self.usage[0] + size <= 0) & (self.usage[1] + cost <= 0)
        return fits & (not self.is_exact)

    def posed(self) -> dict[str, int | float]:
        """Return those that were given, by name. This does not communicate."""
        named = {self._size_name: self._size, "budget": self._budget}
        return {name: value for name, value in named.items() if value is not None}
