"""The functions that networkx calls. Each solves on the calling process alone."""

from __future__ import annotations

import functools
import numbers
from typing import Any

import networkx
import numpy as np

from disredu.formats.objects.networks import draft_of_network
from disredu.io.graph import Graph
from disredu.runtime.mpi import MPI, is_alone
from disredu.runtime.ranks import Ranks
from disredu.solving.config import SETTINGS
from disredu.solving.result import Result
from disredu.solving.solver import Solver

# An approximation may visit so many adjacency entries, and so many more for each edge.
_LEAST_SEARCH, _SEARCH_PER_EDGE = 200_000, 64
# networkx finds a cover in one pass, so only a small one is searched for unasked.
_MOST_SEARCHED_COVER = 100


def convert_from_nx(G: Any, *args: Any, **kwargs: Any) -> Any:
    """The functions convert it, since networkx's cache would not see a weight change."""
    return G


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result


def _graph(G: Any, weights: Any, self_loops: str = "ignore") -> Graph:
    # Left in the cache, the graph would make networkx warn at the next call.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("disredu", None)
    ranks = Ranks(None if is_alone() else MPI.COMM_SELF)
    draft = draft_of_network(ranks, G, "networkx", weights, 0, None)
    return Graph(draft.finish(self_loops, warns=False))


@functools.cache
def _default_solver(problem: str, is_single: bool, **settings: Any) -> Solver:
    """Checking the settings takes as long as a small solve."""
    return Solver(None if is_single else MPI.COMM_SELF, problem=problem, **settings)


def _solve(graph: Graph, problem: str, settings: dict[str, Any], **defaults: Any) -> Result:
    budget = 1 << (_LEAST_SEARCH + _SEARCH_PER_EDGE * graph.num_edges).bit_length()
    solver = _default_solver(
        problem, graph._ranks.given is None, **{"search_budget": budget} | defaults
    )
    if settings:
        solver = Solver(graph._ranks.given, solver.config, problem=problem, **settings)
    return solver.solve(graph)


def max_weight_clique(G: Any, weight: Any = "weight", **settings: Any) -> tuple[list[Any], int]:
    weights: list[int] = []
    for node, attributes in () if weight is None else G.nodes(data=True):
        if weight not in attributes:
            raise KeyError(f"the node {node!r} has no attribute {weight!r}")
        if not isinstance(attributes[weight], int | numbers.Integral):
            raise ValueError(f"the attribute {weight!r} of the node {node!r} is not an integer")
        weights.append(int(attributes[weight]))
    endless = SETTINGS["search_budget"].most
    result = _solve(_graph(G, weights or None), "clique", settings, search_budget=endless)
    if result.optimal:
        return result.vertices() or [], int(result.weight)
    if not result.graph.scale.exact and not settings:
        # The core has rounded these weights, and only Python's integers can settle a near tie.
        clique, heaviest = networkx.max_weight_clique(G, weight, backend="networkx")
        return clique, heaviest
    raise networkx.ExceededMaxIterations(
        f"the search ended before its proof, with a clique of weight {result.weight}; "
        'disredu.solve(G, problem="clique") returns such an answer'
    )


def max_clique(G: Any, **settings: Any) -> set[Any]:
    return set(_solve(_graph(G, None), "clique", settings).vertices() or ())


def maximum_independent_set(G: Any, **settings: Any) -> set[Any]:
    return set(_solve(_graph(G, None), "independent_set", settings).vertices() or ())


def _least_cover(graph: Graph) -> float:
    """Return a lower bound: each vertex offers its edges equal parts of its weight."""
    offsets, neighbours, weights = graph.local_csr()
    offers = weights.astype(float).clip(0) / (degrees := np.diff(offsets)).clip(1)
    return float(np.minimum(offers.repeat(degrees), offers[neighbours]).sum() / 2)


def min_weighted_vertex_cover(G: Any, weight: Any = None, **settings: Any) -> set[Any]:
    weights = None if weight is None else [value for _, value in G.nodes(weight, default=1)]
    graph = _graph(G, weights, "forbid")
    is_searched = settings.keys() & {"time_limit", "search_budget", "gap", "target"}
    algorithm = "auto" if is_searched or len(G) <= _MOST_SEARCHED_COVER else "RnPA"
    result = _solve(graph, "vertex_cover", settings, algorithm=algorithm)
    cover = set(result.vertices() or ())
    # networkx promises at most twice the optimum. If no bound shows that, its own cover does.
    if result.optimal or result.weight <= 2 * (result.lower_bound or _least_cover(graph)):
        return cover
    other: set[Any] = networkx.approximation.min_weighted_vertex_cover(
        G, weight, backend="networkx"
    )
    is_lighter = sum(G.nodes[node].get(weight, 1) for node in other) < result.weight
    return other if is_lighter else cover
