"""Under a cap on the address space, a call ends with its result or with MemoryError."""

import os
import resource
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import commands
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks


@contextmanager
def room_for(mebibytes):
    previous = resource.getrlimit(resource.RLIMIT_AS)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    resource.setrlimit(resource.RLIMIT_AS, (in_use + mebibytes * 2**20, previous[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, previous)


@pytest.mark.parametrize("threads", [16, 32])
def test_threads_under_a_cap_solve_or_say_what_helps(threads):
    # In a new process, since the C library keeps the stacks and heaps of earlier threads.
    script = f"""
import disredu
from test_memory import room_for
graph = disredu.generate("gnm", n=4000, m=12000)
solver = disredu.Solver(threads={threads}, asynchronous=False, search_budget=1000, gap=0)
for mebibytes in [*range(20, 400, 23), 1 << 16]:
    try:
        with room_for(mebibytes):
            solver.solve(graph)
        print("solved")
    except MemoryError as error:
        print(error)
"""
    here = Path(__file__).parent
    prelude = f"import sys; sys.path += {[str(here), str(here.parent)]}"
    finished = commands.run([sys.executable, "-c", prelude + script])
    advice = f"{threads} threads ran out of memory; use fewer threads"
    outcomes = [line.partition(",")[0] for line in finished.stdout.splitlines()]
    assert (finished.returncode, set(outcomes)) == (0, {advice, "solved"}), finished.stderr
    assert outcomes[-1] == "solved"


@pytest.mark.ranks(2)
def test_a_rank_with_no_room_for_a_message_still_tells_the_sender(comm):
    ranks = Ranks(comm)
    outgoing = [np.ones(0, np.uint8), np.ones(150 * 2**20 * (comm.rank == 0), np.uint8)]
    with (
        pytest.raises(MemoryError, match="rank 1 ran out of memory"),
        room_for(16 if comm.rank == 1 else 1 << 16),
    ):
        core.exchange(ranks.handle(), outgoing)
    arrived = core.exchange(ranks.handle(), [np.full(3, comm.rank, np.uint8)] * 2)
    assert np.concatenate(arrived).tolist() == [0, 0, 0, 1, 1, 1]
