"""Colour a graph by column generation: each column is an independent set, priced by disredu.

Usage: python -m disredu.examples.colouring
"""

import math

import networkx
import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import disredu

# The prices are rounded down to whole multiples of its inverse, so the solver's sums are exact.
SCALE = 10**9


def colour(graph: disredu.Graph) -> tuple[NDArray[np.intp], int]:
    """For a graph on one rank, return each vertex's colour, and how many any colouring needs."""
    solver = disredu.Solver(graph.comm)
    columns = np.eye(graph.num_vertices, dtype=np.int64)
    while True:
        master = linprog(np.ones(len(columns)), -columns.T, -np.ones(graph.num_vertices))
        prices = (np.maximum(-master.ineqlin.marginals, 0) * SCALE).astype(np.int64)
        best = solver.solve(graph.with_weights(prices))
        if best.weight <= SCALE * (1 + 1e-6):
            break
        columns = np.vstack([columns, best.local_mask])

    covering = LinearConstraint(columns.T, lb=1)
    used = milp(np.ones(len(columns)), constraints=covering, integrality=1, bounds=Bounds(0, 1))
    # No colour holds more of the prices than the bound.
    assert best.upper_bound is not None
    return columns[used.x > 0.5].argmax(axis=0), math.ceil(prices.sum() / best.upper_bound)


def main() -> None:
    network = networkx.gnp_random_graph(30, 0.4, seed=1)
    colours, needed = colour(disredu.Graph.from_networkx(network, comm=MPI.COMM_SELF))
    print(f"{len(set(colours))} colours; at least {needed} are needed")


if __name__ == "__main__":
    main()
