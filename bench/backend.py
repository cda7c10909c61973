"""networkx's functions with the backend, over those without it. disredu must be installed."""

from __future__ import annotations

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import networkx as nx
from networkx import approximation

_FUNCTIONS = {
    "max_weight_clique": nx.max_weight_clique,
    "max_clique": approximation.max_clique,
    "maximum_independent_set": approximation.maximum_independent_set,
    "min_weighted_vertex_cover": approximation.min_weighted_vertex_cover,
}
_GRAPHS = {
    "G(10, 0.3)": lambda: nx.gnp_random_graph(10, 0.3, 7),
    "karate club": nx.karate_club_graph,
    "G(100, 0.5)": lambda: nx.gnp_random_graph(100, 0.5, 7),
    "G(300, 0.1)": lambda: nx.gnp_random_graph(300, 0.1, 7),
    "Barabasi-Albert, 3,000 nodes": lambda: nx.barabasi_albert_graph(3000, 5, 7),
}
# On more, networkx's other two approximations take minutes.
_MOST_NODES = 300
_SECONDS, _REPEATS = 0.5, 25


def _measure(function: Callable[..., Any], G: Any, backend: str | None) -> tuple[float, int]:
    """Return the median time, and the answer's weight or size."""
    times: list[float] = []
    while sum(times) < _SECONDS and len(times) < _REPEATS:
        started = time.perf_counter()
        answer = function(G, backend=backend)
        times.append(time.perf_counter() - started)
    return median(times), answer[1] if isinstance(answer, tuple) else len(answer)


def main() -> None:
    print(f"| graph | {' | '.join(_FUNCTIONS)} |")
    for name, make in _GRAPHS.items():
        G, cells = make(), []
        nx.set_node_attributes(G, {node: node * 37 % 100 + 1 for node in G}, "weight")
        for title, function in _FUNCTIONS.items():
            if len(G) > _MOST_NODES and "weight" not in title:
                cells.append("")
                continue
            (ours, found), (theirs, other) = (_measure(function, G, b) for b in ("disredu", None))
            sizes = f"; {found} for {other}" * (found != other)
            cells.append(f"{1000 * ours:.2g} ms ({ours / theirs:.2g}){sizes}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
