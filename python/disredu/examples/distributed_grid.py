"""Solve a graph that already lives distributed in an mpi4py program.

Each rank owns some rows of a grid and never sees the rest.
Usage: mpiexec -n 4 python -m disredu.examples.distributed_grid
"""

import numpy as np
from mpi4py import MPI

import disredu

SIDE = 200


def main() -> None:
    comm = MPI.COMM_WORLD
    first_row, end_row = (SIDE * rank // comm.size for rank in (comm.rank, comm.rank + 1))
    cells = np.arange(first_row * SIDE, end_row * SIDE)
    row, column = np.divmod(cells, SIDE)

    # This rank's rows of the adjacency matrix, with global ids, as ParMETIS takes them.
    neighbours = cells[:, None] + (-SIDE, -1, 1, SIDE)
    exists = np.column_stack([row > 0, column > 0, column < SIDE - 1, row < SIDE - 1])
    indptr = np.concatenate([[0], np.cumsum(exists.sum(axis=1))])
    weights = 1 + (31 * row * row + 17 * column + row * column) % 100
    graph = disredu.Graph.from_csr(indptr, neighbours[exists], weights, comm=comm)

    result = disredu.Solver(comm, algorithm="RnPA").solve(graph)

    # The answer is distributed like the input.
    shares = comm.gather(int(weights[result.local_mask].sum()))
    if comm.rank == 0:
        print(f"weight {result.weight}, by rank: {shares}")


if __name__ == "__main__":
    main()
