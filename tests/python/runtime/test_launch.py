"""How MPI is started, and what a launcher or a scheduler has set."""

import json
import sys

import pytest

from commands import DISREDU_RUN, mpiexec, run

ALLOCATION = {
    "SLURM_JOB_ID": "7",
    "SLURM_JOBID": "7",
    "SLURM_NODELIST": "localhost",
    "SLURM_TASKS_PER_NODE": "1",
}
INTERACTIVE_STEP = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "1"}
INHERITED_STEP = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0", "SLURM_NTASKS": "1"}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("start", "level"),
    [
        ("import disredu; disredu.Solver()", "SERIALIZED"),
        ("from disredu.cli import main; sys.argv[1:] = ['--example', '-q']; main()", "FUNNELED"),
    ],
)
def test_mpi_is_asked_for_no_more_threads_than_are_used(start, level, ranks):
    check = f"from mpi4py import MPI; assert MPI.Query_thread() == MPI.THREAD_{level}"
    command = [sys.executable, "-c", f"import sys; {start}; {check}"]
    finished = run(mpiexec(ranks, *command) if ranks > 1 else command)
    assert finished.returncode == 0, finished.stderr


ALONE = """
import sys, disredu
from disredu.cli import main
from disredu.examples import EXAMPLE_GRAPH

graph, solver = disredu.read_graph(EXAMPLE_GRAPH), disredu.Solver(threads=2)
result = disredu.solve(graph)
result.write("best.txt")
assert disredu.verify(EXAMPLE_GRAPH, "best.txt").weight == result.report["weight"]
solver.reduce(graph).save("trace")
disredu.Kernel.load("trace", EXAMPLE_GRAPH)
assert disredu.solve([("a", "b"), ("b", "c")], {"a": 0.5, "b": 1.25, "c": 0.5}).vertices() == ["b"]
assert len(solver.best_sets(disredu.Graph.from_sets([{1}, {1, 2}]), 2)) == 2
assert main(["--example", "-o", "again.txt", "--certificate", "cliques", "--time-limit", "9"]) == 0
print(graph, solver, "mpi4py.MPI" in sys.modules)

comm = graph.comm
from mpi4py import MPI
assert comm is solver.comm is MPI.COMM_WORLD and comm.allreduce(3, op=MPI.MAX) == 3
assert disredu.Solver(MPI.COMM_SELF).solve(graph).weight == result.weight
"""


@pytest.mark.parametrize(("variables", "starts"), [({}, False), ({"PALS_RANKID": "0"}, True)])
def test_mpi_starts_only_under_a_launcher_or_for_a_communicator(tmp_path, variables, starts):
    finished = run([sys.executable, "-c", ALONE], env=variables, cwd=tmp_path)
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout.split()[-1] == str(starts)


def test_separate_runs_under_the_matching_launcher():
    command = mpiexec(2, *DISREDU_RUN, "--example", "--json", "-", "-q")
    printed = run(command, env={"DISREDU_SEPARATE_RUNS": "1"}).stdout
    assert printed.count('"ranks": 1,') == 2


@pytest.mark.parametrize("step", [{}, INTERACTIVE_STEP, INHERITED_STEP])
@pytest.mark.parametrize("ranks", [1, 3])
def test_ranks_start_inside_an_allocation(step, ranks):
    command = [*DISREDU_RUN, "--example", "--ranks", ranks, "--json", "-"]
    finished = run(command, env=ALLOCATION | step)
    assert json.loads(finished.stdout)["ranks"] == ranks


def test_the_launcher_does_not_learn_of_an_allocations_machines(tmp_path):
    launcher = tmp_path / "launcher"
    launcher.write_text("#!/bin/sh\nenv\n")
    launcher.chmod(0o755)
    hidden = ALLOCATION | {
        "PBS_NODEFILE": "nodes",
        "HYDRA_BOOTSTRAP": "slurm",
        "HYDRA_LAUNCHER_EXTRA_ARGS": "--external-launcher",
        "HYDRA_HOST_FILE": "nodes",
        "I_MPI_HYDRA_BOOTSTRAP": "slurm",
        "I_MPI_HYDRA_BOOTSTRAP_EXEC_EXTRA_ARGS": "--external-launcher",
        "I_MPI_PMI_LIBRARY": "libpmi2.so",
        "OMPI_MCA_plm": "slurm",
        "PRTE_MCA_prte_default_hostfile": "nodes",
    }
    kept = {"MPIEXEC": str(launcher), "HYDRA_IFACE": "lo", "OMPI_MCA_btl": "self,sm"}
    printed = run([*DISREDU_RUN, "--example", "--ranks", 2], env=hidden | kept).stdout
    passed_on = {line.partition("=")[0] for line in printed.splitlines()}
    assert passed_on & {*hidden, *kept} == {*kept}


def test_ranks_hand_over_their_status_on_a_python_built_for_an_old_c_library():
    script = "import os, sys; vars(os).pop('memfd_create', 0); import disredu.__main__"
    finished = run([sys.executable, "-c", script, "missing.graph", "--ranks", 3])
    assert (finished.returncode, len(finished.stderr.splitlines())) == (2, 1)


def test_a_separate_run_does_not_wait_for_a_process_that_never_solves():
    script = """
import os, sys, disredu
if (os.environ.get("OMPI_COMM_WORLD_RANK") or os.environ["PMI_RANK"]) == "1":
    print(disredu.solve([(0, 1), (1, 2)]).weight, "mpi4py.MPI" in sys.modules)
"""
    finished = run(mpiexec(3, sys.executable, "-c", script), env={"DISREDU_SEPARATE_RUNS": "1"})
    assert (finished.returncode, finished.stdout) == (0, "2 False\n")


POOL = """
import multiprocessing, sys, disredu

def solve(length):
    result = disredu.solve([(i, i + 1) for i in range(length)])
    return result.weight, result.report["ranks"], "mpi4py.MPI" in sys.modules

def size_of_job(_):
    assert disredu.Solver().comm.size == 1
    return sys.modules["mpi4py.MPI"].COMM_WORLD.size

if __name__ == "__main__":
    ranks, context = int(sys.argv[1]), multiprocessing.get_context(sys.argv[2])
    with context.Pool(2) as pool:
        assert pool.map(solve, [2, 4, 6], 1) == [(2, 1, False), (3, 1, False), (4, 1, False)]
        assert pool.map(size_of_job, [0]) == [1]
    assert solve(2) == (2, ranks, ranks > 1)
    with context.Pool(1) as pool:
        assert pool.apply(solve, [4])[:2] == (3, 1)
"""


@pytest.mark.parametrize(("ranks", "method"), [(1, "fork"), (1, "spawn"), (3, "fork")])
def test_the_workers_of_a_pool_are_no_ranks(tmp_path, ranks, method):
    (tmp_path / "pool.py").write_text(POOL)
    finished = run(mpiexec(ranks, sys.executable, tmp_path / "pool.py", ranks, method))
    assert finished.returncode == 0, finished.stderr
