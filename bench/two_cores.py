"""What a second core buys RnPA, as a rank or a thread, beside what two independent runs get of it.

Run it under `mpiexec -n 2 --bind-to none`.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from statistics import geometric_mean, median

import disredu
from disredu.runtime.mpi import MPI
from suite import LARGE_FIVE, load_suite

_NAP_SECONDS = 0.005


def _seconds(graph: disredu.Graph | None, threads: int = 1) -> float:
    """Return the longest time of any rank. One with no graph sleeps, and leaves its core free."""
    seconds = 0.0
    if graph is not None:
        solver = disredu.Solver(graph.comm, algorithm="RnPA", threads=threads)
        seconds = solver.solve(graph).report["seconds"]["solve"]
    done = MPI.COMM_WORLD.Ibarrier()
    while not done.Test():
        time.sleep(_NAP_SECONDS)
    return float(MPI.COMM_WORLD.allreduce(seconds, op=MPI.MAX))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", default=list(LARGE_FIVE))
    parser.add_argument("--repeats", type=int, default=7, help="runs, of which the median counts")
    parser.add_argument("--cache", type=Path, default=Path(__file__).parent / "results" / "graphs")
    arguments = parser.parse_args()
    world = MPI.COMM_WORLD
    rows = {}
    for instance in load_suite(arguments.cache, arguments.graphs):
        whole, spread = instance.load(MPI.COMM_SELF), instance.load(world)
        first = whole if world.rank == 0 else None
        runs = [
            (_seconds(first), _seconds(spread), _seconds(first, world.size), _seconds(whole))
            for _ in range(arguments.repeats)
        ]
        alone, ranks, threads, side_by_side = map(median, zip(*runs, strict=True))
        rows[instance.name] = [alone / ranks, alone / threads, world.size * alone / side_by_side]
    rows["mean"] = [geometric_mean(column) for column in zip(*rows.values(), strict=True)]
    if world.rank == 0:
        print("| speed-up | ranks | threads | independent runs |\n|---|--:|--:|--:|")
        for name, row in rows.items():
            print(f"| {name} | {' | '.join(f'{value:.2f}' for value in row)} |")


if __name__ == "__main__":
    main()
