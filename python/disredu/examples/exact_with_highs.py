"""Reduce a graph, solve its kernel exactly with HiGHS, and lift the solution.

Usage: python -m disredu.examples.exact_with_highs [GRAPH]
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import disredu
from disredu.examples import EXAMPLE_GRAPH


def solve_with_highs(graph: disredu.Graph) -> NDArray[np.bool_] | None:
    """Collective. Return an optimal mask over all vertices on rank 0, and None elsewhere."""
    gathered = graph.to_csr()
    if gathered is None:
        return None
    indptr, indices, weights = gathered
    if len(indices) == 0:
        return np.asarray(weights > 0)
    arcs = np.column_stack([np.repeat(np.arange(len(weights)), np.diff(indptr)), indices])
    ends = arcs[arcs[:, 0] < arcs[:, 1]].ravel()
    shape = (len(ends) // 2, len(weights))
    incidence = coo_array((np.ones(len(ends)), (np.arange(len(ends)) // 2, ends)), shape=shape)
    found = milp(
        -weights.astype(float),
        constraints=LinearConstraint(incidence, ub=1),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return np.asarray(found.x > 0.5)


def main(path: str | Path = EXAMPLE_GRAPH) -> None:
    graph = disredu.read_graph(path)
    kernel = disredu.Solver(algorithm="DisReduA").reduce(graph)
    result = kernel.lift(solve_with_highs(kernel.graph), root=0)
    if graph.comm.rank == 0:
        print(f"{graph.num_vertices} vertices, {kernel.graph.num_vertices} in the kernel")
        print(f"optimum {result.weight}")


if __name__ == "__main__":
    main(*sys.argv[1:])
