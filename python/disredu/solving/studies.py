"""Measurements for bench/, on a graph that one rank holds whole. Not a public interface."""

from __future__ import annotations

from typing import Any, NamedTuple

from disredu.io.graph import Graph
from disredu.runtime.mpi import core
from disredu.runtime.shares import Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.options import core_options
from disredu.solving.task import Request, Task


class Simulated(NamedTuple):
    """For an algorithm that only reduces, the weight is the offset."""

    weight: int
    counts: core.solve.Statistics
    bound: int | None


class Audited(NamedTuple):
    """See cpp/solve/audit.hpp."""

    steps: int
    has_lost_track: bool


def _weighted_rows(graph: Graph) -> core.graph.Csr:
    if graph._data.core_weights is None:
        return graph._csr
    return Graph.from_csr(*graph.local_csr()[:2], graph._core_weights, comm=graph._ranks.given)._csr


def simulate(graph: Graph, ranks: int, **settings: Any) -> Simulated:
    """Run on simulated ranks of equal load, and verify the set. Times mean nothing there."""
    config = Config().updated(settings)
    options = core_options(config)
    return Simulated(
        *core.solve.simulate(_weighted_rows(graph), ranks, options, config.reduces_only)
    )


def audit(
    graph: Graph, optimum: Mask, posed: dict[str, Any] | None = None, **settings: Any
) -> Audited:
    """Solve, and raise RuntimeError at the first step that does wrong by this optimal answer.

    `posed` has arguments of `solve`: forced vertices and limits.
    """
    config = Config().updated(settings)
    task = Task.posed(graph, config.problem, posed or {})
    callbacks = Callbacks(task, config, Clock(graph._ranks, config.time_limit))
    return Audited(*callbacks.solve(Request(optimum=optimum))[3]().get("audit", (0, False)))


def limit_pass_seconds(graph: Graph) -> float:
    """Time one pass that sums each vertex's neighbour weights."""
    return core.solve.sum_neighbour_weights(graph._csr)[1]
