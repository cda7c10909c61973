"""The memory of each rank while the graph grows with the ranks. Run it under mpiexec, on Linux."""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import fmean

import disredu
from disredu.runtime.memory import peak_resident_bytes
from disredu.runtime.mpi import MPI
from suite import FAMILIES, generated


def added_bytes(family: str, vertices: int) -> int:
    """Collective. Return what generating and solving add to this rank's memory, at the peak."""
    # This sets the peak back to what the process holds now.
    Path("/proc/self/clear_refs").write_text("5")
    before = peak_resident_bytes()
    disredu.solve(generated(family, vertices).load(MPI.COMM_WORLD), algorithm="RnPA")
    return peak_resident_bytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=2**18, help="per rank")
    vertices = parser.parse_args().vertices
    comm = MPI.COMM_WORLD
    for family in FAMILIES:
        added = comm.gather(added_bytes(family, comm.size * vertices) / 2**20)
        if added is not None:
            print(
                f"{family}, {comm.size} ranks: mean {fmean(added):.0f} MiB, most {max(added):.0f}"
            )


if __name__ == "__main__":
    main()
