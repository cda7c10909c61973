"""A fault on one rank is the same error on all, and the communicator stays usable."""

import os
import resource
import signal
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import disredu
from disredu import InputError, Solver
from problems import SOLVERS, path, sparse

pytestmark = pytest.mark.ranks(3)


@contextmanager
def fails_everywhere(comm, kind, message=None):
    with pytest.raises(kind, match=message) as caught:
        yield
    assert len(set(comm.allgather(str(caught.value)))) == 1
    assert disredu.solve(path([2, 3, 2]).spread(comm)).weight == 4


def test_a_bad_option_on_one_rank(comm):
    with fails_everywhere(comm, InputError, "unknown algorithm 'best'"):
        Solver(comm, algorithm="best" if comm.rank == 1 else "GS")


def test_options_that_differ_between_ranks(comm):
    with fails_everywhere(comm, InputError, "seed is 0 on rank 0 but 1 on rank 1"):
        Solver(comm, seed=comm.rank)


def test_calls_that_differ_between_ranks(comm):
    graph, other = sparse(90, 6).spread(comm), sparse(600, 2.8).spread(comm)
    solver, second = Solver(comm, algorithm="GS"), Solver(comm, algorithm="RnPA")
    is_odd_one = comm.rank == 2
    with fails_everywhere(comm, InputError, "algorithm is GS on rank 0 but RnPA on rank 2"):
        (second if is_odd_one else solver).solve(graph)
    with fails_everywhere(comm, InputError, "solve on rank 0 but reduce on rank 2"):
        (solver.reduce if is_odd_one else solver.solve)(graph)
    with fails_everywhere(comm, InputError, "the graph's size"):
        solver.solve(other if is_odd_one else graph)
    with fails_everywhere(comm, InputError, "initial is unset on rank 0"):
        solver.solve(graph, initial=np.zeros(30) if is_odd_one else None)


def test_an_initial_solution_that_is_not_independent(comm):
    with fails_everywhere(comm, InputError, "adjacent vertices [12] and [12]"):
        Solver(comm).solve(path([1, 1, 1]).spread(comm), initial=[comm.rank > 0])


def test_a_checkpoint_that_cannot_be_written_is_refused_before_solving(comm, tmp_path):
    with fails_everywhere(comm, InputError, "there is no folder"):
        Solver(comm).solve(path([1, 1]).spread(comm), checkpoint=tmp_path / "no" / "file")


@pytest.mark.parametrize("algorithm", SOLVERS[2:])
def test_an_exception_in_a_callback(comm, algorithm):
    def stop():
        if comm.rank == 2:
            raise LookupError("no such sensor")

    graph = sparse(60000, 8).spread(comm)
    with fails_everywhere(comm, LookupError, "no such sensor"):
        Solver(comm, algorithm=algorithm).solve(graph, stop=stop)


@pytest.mark.parametrize(
    ("handler", "kind"),
    [(signal.default_int_handler, KeyboardInterrupt), (lambda *_: sys.exit(0), SystemExit)],
)
def test_a_signal_handler_that_raises_on_one_rank(comm, handler, kind):
    graph = sparse(60000, 8).spread(comm)
    previous = signal.signal(signal.SIGALRM, handler)
    solver = Solver(comm, algorithm="auto", time_limit=10_000)

    def arm(progress):
        if comm.rank == 1 and not any(signal.getitimer(signal.ITIMER_REAL)):
            signal.setitimer(signal.ITIMER_REAL, 0.01)

    with fails_everywhere(comm, kind):
        solver.solve(graph, progress=arm)
    signal.signal(signal.SIGALRM, previous)


def test_ctrl_c_where_no_stop_request_is_heard(comm, monkeypatch):
    def split_then_interrupt(blocks, adjacency, vweights, **options):
        time.sleep(0.2)  # so that the core's next look at the signals is due
        signal.setitimer(signal.ITIMER_REAL, 0.001)
        return 0, np.arange(len(vweights)) % blocks

    monkeypatch.setattr("pymetis.part_graph", split_then_interrupt)
    graph = disredu.generate("gnm;N=18;M=20", comm=comm)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    with fails_everywhere(comm, KeyboardInterrupt):
        Solver(comm, algorithm="GS", partition=True).solve(graph)
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("algorithm", ["RnPS", "RnPA"])
def test_memory_running_out_on_one_rank(comm, algorithm):
    graph = disredu.generate("gnm;N=20;M=22", comm=comm)
    solver = Solver(comm, algorithm=algorithm)
    previous = resource.getrlimit(resource.RLIMIT_AS)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    with fails_everywhere(comm, MemoryError, "rank 1 ran out of memory"):
        try:
            if comm.rank == 1:
                resource.setrlimit(resource.RLIMIT_AS, (in_use + 16 * 2**20, previous[1]))
            solver.solve(graph)
        finally:
            resource.setrlimit(resource.RLIMIT_AS, previous)


def test_memory_running_out_in_numpy_on_one_rank(comm):
    # A view of one row, which takes 16 PiB once it is copied.
    edges = np.broadcast_to([0.0, 1.0], (2**50 if comm.rank == 1 else 1, 2))
    with fails_everywhere(comm, MemoryError, "rank 1 ran out of memory"):
        disredu.Graph.from_edges(edges)


def test_the_search_gets_its_interval_between_slow_checkpoints(comm):
    interval, calls = 0.1, []

    def save(mask):
        started = time.monotonic()
        time.sleep(2 * interval)
        calls.append((started, time.monotonic()))

    solver = Solver(comm, time_limit=10_000, checkpoint_interval=interval)
    solver.solve(sparse(60000, 8).spread(comm), checkpoint=save, stop=lambda: len(calls) == 3)
    pauses = np.subtract([start for start, _ in calls[1:]], [end for _, end in calls[:-1]])
    assert comm.allreduce(pauses.min(), op=max) > interval / 2
