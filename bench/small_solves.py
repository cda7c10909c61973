"""Time many solves of small random graphs under changing weights, proof included.

Usage: python bench/small_solves.py [PYTHON]

PYTHON is the interpreter of an environment with another disredu, which takes turns with this one.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time

import numpy as np

import disredu

SIZES = [(20, 50), (60, 300)]
GRAPHS, SOLVES, TURNS = 10, 20, 5


def _mean_seconds(vertices: int, edge_count: int) -> tuple[float, float]:
    """Return the time of a solve, and that with the making of its graph."""
    random, solver = np.random.default_rng(0), disredu.Solver()
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    solving = whole = 0.0
    for _ in range(GRAPHS):
        edges = random.choice(pairs, edge_count, replace=False)
        graph = disredu.Graph.from_edges(edges, num_vertices=vertices)
        for weights in random.integers(1, 201, (SOLVES, vertices)):
            started = time.perf_counter()
            if hasattr(graph, "with_weights"):
                weighted = graph.with_weights(weights)
            else:
                weighted = disredu.Graph.from_edges(edges, weights)
            made = time.perf_counter()
            result = solver.solve(weighted)
            ended = time.perf_counter()
            solving, whole = solving + ended - made, whole + ended - started
            if not result.optimal:
                sys.exit("a solve ended with no proof")
    return solving / (GRAPHS * SOLVES), whole / (GRAPHS * SOLVES)


def _print_pricing_calls(vertices: int = 250, density: float = 0.9) -> None:
    """The same problem with fractional weights, posed in two ways."""
    random = np.random.default_rng(0)
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    is_edge = random.random(len(pairs)) < density
    posed = [
        (disredu.Solver(problem=problem), disredu.Graph.from_edges(edges, num_vertices=vertices))
        for problem, edges in (("independent_set", pairs[is_edge]), ("clique", pairs[~is_edge]))
    ]
    seconds = np.zeros((GRAPHS * SOLVES, len(posed)))
    for row, weights in zip(seconds, random.random((len(seconds), vertices)), strict=True):
        for column, (solver, graph) in enumerate(posed):
            started = time.perf_counter()
            if not solver.solve(graph.with_weights(weights)).optimal:
                sys.exit("a solve ended with no proof")
            row[column] = time.perf_counter() - started
    dense, sparse = 1e3 * np.median(seconds, axis=0)
    print(f"G({vertices}, {density}): {dense:.2f} ms, and {sparse:.2f} ms as a clique problem")


def _turn(python: str) -> object:
    environment = os.environ | ({} if python == sys.executable else {"PYTHONPATH": ""})
    return json.loads(subprocess.check_output([python, __file__, "--turn"], env=environment))


def main(others: list[str]) -> None:
    pythons = [sys.executable, *others]
    medians = np.median(np.array([list(map(_turn, pythons)) for _ in range(TURNS)]), axis=0)
    for python, rows in zip(pythons, medians, strict=True):
        print(python)
        for (vertices, edges), seconds, ratios in zip(SIZES, rows, rows / medians[0], strict=True):
            print(
                f"  {vertices} vertices, {edges} edges: solve {1e3 * seconds[0]:.3f} ms "
                f"({ratios[0]:.1f}), with its graph {1e3 * seconds[1]:.3f} ms ({ratios[1]:.1f})"
            )
    _print_pricing_calls()


if __name__ == "__main__":
    if sys.argv[1:] == ["--turn"]:
        print(json.dumps([_mean_seconds(*size) for size in SIZES]))
    else:
        main(sys.argv[1:])
