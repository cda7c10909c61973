"""A verified solution."""

from __future__ import annotations

import time

import numpy as np

from disredu.io import write_solution
from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.mpi import MPI, core
from disredu.runtime.shares import Array, Mask
from disredu.solving.config import Config
from disredu.solving.report import Report, build_report


def _verified_size(graph: Graph, mask: Mask, solution: core.solve.Solution) -> int:
    conflict, free_vertex, weight, size = core.solve.verify(graph._ranks.handle(), graph._csr, mask)
    bound = solution["upper_bound"]
    if conflict is not None:
        fault = f"holds both ends of the edge {conflict}"
    elif free_vertex is not None:
        fault = f"leaves out the free vertex {free_vertex}"
    elif weight != solution["weight"]:
        fault = f"weighs {weight}, not {solution['weight']}"
    elif bound is not None and bound < weight:
        fault = f"weighs {weight}, above its upper bound of {bound}"
    else:
        return size
    raise RuntimeError(f"the solution {fault}; this is a bug in disredu")


class Result:
    """A maximal independent set, verified on the input graph.

    Attributes:
        graph: The graph that was solved.
        local_mask: Which of this rank's vertices are in the set, in the order they were passed in.
        weight: The set's weight, summed from the caller's own weights.
        size: The number of its vertices.
        upper_bound: No independent set is heavier than this. None if nothing was proved.
        optimal: True only when proved.
        report: The dictionary that `--json` writes.
    """

    def __init__(self, graph: Graph, config: Config, solution: core.solve.Solution) -> None:
        started = time.perf_counter()
        self.graph = graph
        self.local_mask: Mask = solution["chosen"].view(np.bool_)
        self.size = _verified_size(graph, self.local_mask, solution)
        self.weight: int | float = graph.total_weight(self.local_mask)
        verify_seconds = graph._ranks.allreduce(time.perf_counter() - started, op=MPI.MAX)

        self._core_bound = bound = solution["upper_bound"]
        # A proof about rounded weights is no proof about the caller's.
        self.optimal: bool = graph.scale.exact and bound == solution["weight"]
        self.upper_bound: int | float | None = None
        if bound is not None:
            self.upper_bound = (
                self.weight if self.optimal else graph.scale.upper_bound_to_user(bound)
            )

        self.report: Report = build_report(graph, config, solution["statistics"]) | {
            "weight": self.weight,
            "size": self.size,
            "optimal": self.optimal,
            "upper_bound": self.upper_bound,
            "history": [
                [when, graph.scale.to_user(weight)] for when, weight in solution["history"]
            ],
        }
        self.report["seconds"]["verify"] = verify_seconds

    @property
    def gap(self) -> float | None:
        """The share of `upper_bound` by which the weight may fall short, or None without one."""
        if self.upper_bound is None:
            return None
        return 1 - self.weight / self.upper_bound if self.upper_bound else 0.0

    def gather(self, root: int = 0) -> Array | None:
        """Collective. Return the chosen vertices on `root`, and None elsewhere."""
        return self.graph.gather_vertices(self.local_mask, root=root)

    def vertex_cover(self, root: int = 0) -> Array | None:
        """Collective. Return all other vertices, which cover every edge, as `gather` does."""
        return self.graph.gather_vertices(~self.local_mask, root=root)

    def write(self, path: StrPath, format: str | None = None) -> None:
        """Collective. Write the set as a 0/1 `mask`, or as the `ids` of its vertices."""
        write_solution(self.graph, self.local_mask, path, format=format)

    def __repr__(self) -> str:
        return (
            f"Result(weight={self.weight}, size={self.size}, optimal={self.optimal}, "
            f"upper_bound={self.upper_bound})"
        )
