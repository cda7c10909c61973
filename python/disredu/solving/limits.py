"""Limits on the size and the cost of an answer, as the user posed them."""

from __future__ import annotations

import math
import numbers
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from disredu.graph.weights import Weights, to_core, total
from disredu.io.graph import Graph
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, Mask, require_same
from disredu.solving.combinations import LIMITS
from disredu.solving.config import Setting
from disredu.solving.vertex_arrays import first_vertex_of, to_values

# Decimals of this many digits survive the way through a float.
_DIGITS = 15
_SIZE, _BUDGET = Setting(int, most=math.inf), Setting(numbers.Real, most=sys.float_info.max)


def _decimal_places(comm: Ranks, costs: Array) -> int:
    """Return those of a unit that holds costs such as 0.1, so that 0.1 + 0.2 is 0.3; or 0."""
    largest = max(comm.allreduce(float(costs.max(initial=0)), op=MPI.MAX), 1e-7)
    places = max(_DIGITS - 1 - math.floor(math.log10(largest)), 0)
    is_other = not np.array_equal(np.rint(costs * 10.0**places) / 10.0**places, costs)
    return 0 if comm.allreduce(is_other) else places


class Limits:
    """Making them is collective, as are the methods that take a mask.

    Attributes:
        is_exact: The answer must have just that size.
        are_rounded: The costs in the core's units allow a little more than the user's.
    """

    def __init__(self, graph: Graph, given: dict[str, Any]) -> None:
        self._graph, self._comm = graph, graph._ranks
        require_same(self._comm, **{name: given.get(name) for name in LIMITS if name != "costs"})
        if ("costs" in given) != ("budget" in given):
            raise InputError("costs and budget go together; give both or neither")
        self.is_exact, self.are_rounded = "exact_size" in given, False
        self._size_name = "exact_size" if self.is_exact else "max_size"
        size = given.get(self._size_name)
        self._size = None if size is None else _SIZE.checked(self._size_name, size)
        self._budget: Any = None
        self._units: Ids | None = None
        self._room = self._places = 0
        if "budget" in given:
            self._take_costs(given["costs"], given["budget"])

    def _take_costs(self, given: Any, budget: Any) -> None:
        graph, comm = self._graph, self._comm
        self._budget = budget = _BUDGET.checked("budget", budget)
        self._costs = costs = to_values(graph, given, "costs").values
        if (vertex := first_vertex_of(graph, costs < 0)) is not None:
            raise InputError(f"costs: that of vertex {graph.name_of(vertex)!r} is negative")
        if costs.dtype.kind == "f":
            # All that exceed the budget are alike, and must not coarsen the unit of the others.
            costs = np.minimum(costs, float(f"{4 * float(budget) or 1:.0e}"))
            if places := _decimal_places(comm, costs):
                self._costs = costs = np.rint(costs * 10.0**places).astype(np.int64)
                self._places, budget = places, Fraction(repr(float(budget))) * 10**places
        if costs.dtype.kind != "f":
            budget = min(math.floor(budget), total(comm, costs))
            costs = costs if budget < 2**63 else costs.astype(object)
        own_budget = np.array([budget * (comm.rank == 0)], costs.dtype)
        units, scale = to_core(comm, Weights(np.concatenate([costs, own_budget])), str)
        self._units, self._room = units[:-1], int(comm.bcast(units[-1]))
        if not scale.exact:
            self._units, self.are_rounded = np.maximum(self._units - 1, 0), True
            self._room += self._room >> 51

    def for_core(self) -> tuple[int | None, int | None, Ids | None, int]:
        """Return the core's `max_size`, `exact_size`, `costs` and `budget`."""
        size = self._size and min(self._size, self._graph.num_vertices + 1)
        most, exact = (None, size) if self.is_exact else (size, None)
        return most, exact, self._units, self._room

    def cost_of(self, answer: Mask) -> int | float | None:
        """Return it, summed from the user's own costs. Decimals count as they are written."""
        if self._budget is None:
            return None
        cost = total(self._comm, self._costs, answer)
        return cost / 10**self._places if self._places else cost

    def _spare(self, answer: Mask) -> tuple[float, float]:
        """Return the room that an answer leaves, in vertices and in the core's units."""
        size = self._comm.allreduce(int(np.count_nonzero(answer)))
        cost = 0 if self._units is None else total(self._comm, self._units, answer)
        return math.inf if self._size is None else self._size - size, self._room - cost

    def broken_by(self, answer: Mask) -> str | None:
        """Return the name of a limit that an answer breaks, or None."""
        size, cost = self._spare(answer)
        if size < 0 or (self.is_exact and size > 0):
            return self._size_name
        is_dear = cost < 0 or (self.are_rounded and self.cost_of(answer) > self._budget)
        return "budget" if is_dear else None

    def could_join(self, answer: Mask) -> Mask | bool:
        """Return the vertices for which an answer surely has room."""
        size, cost = self._spare(answer)
        if self.are_rounded:
            cost -= self._graph.num_vertices + (self._room >> 50) + 1
        return size > 0 and not self.is_exact and (self._units is None or self._units <= cost)

    def posed(self) -> dict[str, int | float]:
        """Return those that were given, by name."""
        named = {self._size_name: self._size, "budget": self._budget}
        return {name: value for name, value in named.items() if value is not None}
