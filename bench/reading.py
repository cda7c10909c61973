"""Time reading a METIS file, checks included, against chszlablib.read_metis.

Usage: mpirun -n 2 python bench/reading.py GRAPH
"""

import sys
import time
from collections.abc import Callable
from statistics import median

import chszlablib

import disredu
from disredu.runtime.mpi import MPI

REPEATS = 9
_POLL_SECONDS = 0.01


def _seconds(read: Callable[[], object], takes_part: bool) -> float:
    """The others sleep meanwhile, so that they take no time from those that read."""
    MPI.COMM_WORLD.Barrier()
    started = time.perf_counter()
    if takes_part:
        read()
    seconds = time.perf_counter() - started
    done = MPI.COMM_WORLD.Ibarrier()
    while not done.Test():
        time.sleep(_POLL_SECONDS)
    return seconds


def main(path: str) -> None:
    world = MPI.COMM_WORLD
    is_first = world.rank == 0
    readers: dict[str, tuple[Callable[[], object], bool]] = {
        "chszlablib": (lambda: chszlablib.read_metis(path), is_first),
        "disredu, 1 rank": (lambda: disredu.read_graph(path, comm=MPI.COMM_SELF), is_first),
    }
    if world.size > 1:
        readers[f"disredu, {world.size} ranks"] = (lambda: disredu.read_graph(path), True)
    runs = [[_seconds(*reader) for reader in readers.values()] for _ in range(REPEATS)]
    medians = [median(column) for column in zip(*runs, strict=True)]
    if is_first:
        for name, seconds in zip(readers, medians, strict=True):
            print(f"{name:20} {seconds:.3f} s  {medians[0] / seconds:.2f} times as fast")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
