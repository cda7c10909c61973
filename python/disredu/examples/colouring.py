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
# A set improves the LP if its prices sum to more than 1.
THRESHOLD = SCALE + 1000
COLUMNS_PER_ROUND = 5


def colour(graph: disredu.Graph) -> tuple[NDArray[np.intp], int]:
    """For a graph on one rank, return each vertex's colour, and how many any colouring needs."""
    solver = disredu.Solver(graph.comm)
    columns = np.eye(graph.num_vertices, dtype=np.int64)
    while True:
        master = linprog(np.ones(len(columns)), -columns.T, -np.ones(graph.num_vertices))
        prices = (np.maximum(-master.ineqlin.marginals, 0) * SCALE).astype(np.int64)
        better = solver.sets_above(graph.with_weights(prices), THRESHOLD, COLUMNS_PER_ROUND)
        if not better:
            break
        columns = np.vstack([columns, *(each.local_mask for each in better)])

    covering = LinearConstraint(columns.T, lb=1)
    used = milp(np.ones(len(columns)), constraints=covering, integrality=1, bounds=Bounds(0, 1))
    # Then no colour holds more of the prices than the threshold.
    needed = math.ceil(prices.sum() / THRESHOLD) if better.exhausted else 1
    return columns[used.x > 0.5].argmax(axis=0), needed


def main() -> None:
    network = networkx.gnp_random_graph(30, 0.4, seed=1)
    colours, needed = colour(disredu.Graph.from_networkx(network, comm=MPI.COMM_SELF))
    print(f"{len(set(colours))} colours; at least {needed} are needed")


if __name__ == "__main__":
    main()
