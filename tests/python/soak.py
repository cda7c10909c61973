"""Many asynchronous solves with the smallest buffers: mpiexec -n 8 python -m mpi4py soak.py 500"""

import os
import sys
from pathlib import Path

import numpy as np
from mpi4py import MPI

import disredu
from problems import geometric, lift_optimum, sparse

comm = MPI.COMM_WORLD


def next_handles():
    """MPI hands out the lowest free handles, so a leak makes these grow."""
    fresh = [comm.Dup(), MPI.INT.Create_contiguous(2), MPI.Op.Create(max), comm.Ibarrier()]
    handles = [each.py2f() for each in fresh]
    fresh.pop().Wait()
    for each in fresh:
        each.Free()
    return np.array(handles)


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def solve(index, problem, graph):
    settings = {"buffer_bytes": 1, "poll_interval": 1, "seed": index, "regroup": index % 5 == 0}
    algorithm = ["RnPA", "RGA", "GA", "DisReduA"][index % 4]
    solver = disredu.Solver(comm, algorithm=algorithm, **settings)
    if algorithm == "DisReduA":
        result = lift_optimum(solver.reduce(graph))
        assert result.weight == problem.optimum(comm)
    else:
        result = solver.solve(graph)
    problem.check(result)


def main(solves):
    problems = [sparse(400, 2.8), geometric(200, 5).shuffled(), sparse(300, 3, weights=(0, 2))]
    cases = [(problem, problem.spread(comm)) for problem in problems]
    warm_up = 12
    for index in range(warm_up + solves):
        if index == warm_up:
            handles, memory = next_handles(), resident_bytes()
        solve(index, *cases[index % len(cases)])
    leaked = comm.allreduce(int((next_handles() - handles).max()), MPI.MAX)
    grown = comm.allreduce(resident_bytes() - memory, MPI.MAX)
    if comm.rank == 0:
        print(f"{solves} solves, {leaked} handles leaked, {grown // 1024} KiB more memory")
    assert leaked <= 0
    assert grown < 8 * 2**20


if __name__ == "__main__":
    main(int(sys.argv[1]))
