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


def _longest(seconds: float) -> float:
    """A rank that is done sleeps, and so leaves its core free."""
    done = MPI.COMM_WORLD.Ibarrier()
    while not done.Test():
        time.sleep(_NAP_SECONDS)
    return float(MPI.COMM_WORLD.allreduce(seconds, op=MPI.MAX))


def _real(graph: disredu.Graph | None, threads: int = 1) -> float:
    if graph is None:
        return _longest(0)
    solver = disredu.Solver(graph.comm, algorithm="RnPA", threads=threads)
    return _longest(solver.solve(graph).report["seconds"]["solve"])


def _ratios(whole: disredu.Graph, spread: disredu.Graph) -> list[float]:
    """Each is of runs that are close in time, since a machine's speed drifts."""
    cores = spread.comm.size
    first = whole if spread.comm.rank == 0 else None
    alone, ranks, threads = _real(first), _real(spread), _real(first, cores)
    return [alone / ranks, alone / threads, cores * alone / _real(whole)]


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
        runs = [_ratios(whole, spread) for _ in range(arguments.repeats)]
        rows[instance.name] = [median(column) for column in zip(*runs, strict=True)]
    rows["mean"] = [geometric_mean(column) for column in zip(*rows.values(), strict=True)]
    if world.rank == 0:
        print("| | speed-up: ranks | threads | independent runs |")
        print("|---|" + "--:|" * len(rows["mean"]))
        for name, row in rows.items():
            print(f"| {name} | {' | '.join(f'{value:.2f}' for value in row)} |")


if __name__ == "__main__":
    main()
