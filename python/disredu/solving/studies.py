"""Measurements for bench/, on a graph that one rank holds whole. Not a public interface."""

from __future__ import annotations

from typing import Any, NamedTuple

from disredu.io.graph import Graph
from disredu.runtime.mpi import core
from disredu.solving.config import Config
from disredu.solving.options import core_options


class Simulated(NamedTuple):
    """For an algorithm that only reduces, the weight is the offset."""

    weight: int
    counts: core.solve.Statistics
    bound: int | None


def simulate(graph: Graph, ranks: int, *, is_timed: bool = False, **settings: Any) -> Simulated:
    """Run on simulated ranks of equal load, and verify the set.

    If it `is_timed`, its times are predictions for the network of cpp/comm/prediction.hpp, and a
    time limit counts on that clock. If not, delays follow from the seed, and times mean nothing.
    """
    if graph._data.core_weights is not None:
        # The simulator takes the weights from the rows.
        graph = Graph.from_csr(*graph.local_csr(), comm=graph.comm)
    config = Config().updated(settings)
    options = core_options(config)
    return Simulated(
        *core.solve.simulate(graph._csr, ranks, options, config.reduces_only, is_timed)
    )


def limit_pass_seconds(graph: Graph) -> float:
    """Time one pass that sums each vertex's neighbour weights."""
    return core.solve.sum_neighbour_weights(graph._csr)[1]
