"""Time on graphs that invite quadratic behaviour, at two sizes. Run it alone or under mpirun."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import disredu
from disredu.runtime.mpi import MPI

Ids = NDArray[np.int64]
CLIQUE_SIZE = 8
SIZE_RATIO = 10


def path(ids: Ids) -> Ids:
    return np.column_stack([ids[:-1], ids[1:]])


def star(ids: Ids) -> Ids:
    return np.column_stack([np.full_like(ids[1:], ids[0]), ids[1:]])


def two_hubs(ids: Ids) -> Ids:
    return np.concatenate([star(ids[1:]), star(np.delete(ids, 1))])


def grid(ids: Ids) -> Ids:
    width = math.isqrt(len(ids))
    across = path(ids)[np.arange(1, len(ids)) % width != 0]
    return np.concatenate([across, np.column_stack([ids[:-width], ids[width:]])])


def clique_chain(ids: Ids) -> Ids:
    cliques = ids.reshape(-1, CLIQUE_SIZE)
    inner = [cliques[:, [a, b]] for a in range(CLIQUE_SIZE) for b in range(a)]
    return np.concatenate([*inner, np.column_stack([cliques[:-1, -1], cliques[1:, 0]])])


# Each shape's edges, and the number of ranks that its vertices take turns among.
SHAPES: dict[str, tuple[Callable[[Ids], Ids], int]] = {
    "path": (path, 1),
    "alternating path": (path, 4),
    "star": (star, 1),
    "two hubs": (two_hubs, 1),
    "grid": (grid, 1),
    "clique chain": (clique_chain, 1),
}
WEIGHTS: dict[str, Callable[[int], Ids]] = {
    "equal": lambda count: np.ones(count, np.int64),
    "rising": lambda count: np.arange(1, count + 1),
    "random": lambda count: np.random.default_rng(0).integers(1, 201, count),
}


def build(shape: str, weighting: str, vertices: int) -> disredu.Graph:
    edges_of, turns = SHAPES[shape]
    ids = np.arange(vertices).reshape(turns, -1).T.ravel()
    weights = np.empty(vertices, np.int64)
    weights[ids] = WEIGHTS[weighting](vertices)
    return disredu.Graph.from_edges(edges_of(ids), weights, root=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithms", nargs="+", default=["GA", "RGA", "RnPS", "RnPA", "auto"])
    parser.add_argument("--shapes", nargs="+", default=list(SHAPES), choices=SHAPES)
    parser.add_argument("--exponent", type=int, default=20, help="of the larger size, 7 or more")
    parser.add_argument("--repeats", type=int, default=3, help="runs, of which the median counts")
    arguments = parser.parse_args()

    def show(*cells: str) -> None:
        if MPI.COMM_WORLD.rank == 0:
            print(f"| {' | '.join(cells)} |", flush=True)

    smaller = 2**arguments.exponent // SIZE_RATIO // CLIQUE_SIZE * CLIQUE_SIZE
    sizes = [smaller, SIZE_RATIO * smaller]
    show(f"seconds (growth at {SIZE_RATIO} times the size)", *arguments.algorithms)
    show("---", *("--:" for _ in arguments.algorithms))
    for shape in arguments.shapes:
        for weighting in WEIGHTS:
            graphs = [build(shape, weighting, size) for size in sizes]
            cells = []
            for algorithm in arguments.algorithms:
                solver = disredu.Solver(algorithm=algorithm)
                runs = [
                    [solver.solve(each).report["seconds"]["solve"] for each in graphs]
                    for _ in range(arguments.repeats)
                ]
                small, large = np.median(runs, axis=0)
                cells.append(f"{large:.3f} ({large / small:.1f})")
            show(f"{shape}, {weighting}", *cells)


if __name__ == "__main__":
    main()
