"""Measurements for bench/, on a graph that one rank holds whole. Not a public interface."""

from __future__ import annotations

from typing import Any

from disredu.io.graph import Graph
from disredu.runtime.mpi import core
from disredu.solving.config import Config
from disredu.solving.options import core_options


def simulate(graph: Graph, ranks: int, **settings: Any) -> tuple[int, core.solve.Statistics]:
    """Run on simulated ranks with equal edge counts. Return the verified weight and the counts.

    For an algorithm that only reduces, the weight is the offset. Times mean nothing here.
    """
    config = Config().updated(settings)
    return core.solve.simulate(graph._csr, ranks, core_options(config), config.reduces_only)


def limit_pass_seconds(graph: Graph) -> float:
    """Time one pass that sums each vertex's neighbour weights."""
    return core.solve.sum_neighbour_weights(graph._csr)[1]
