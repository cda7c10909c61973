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


@pytest.mark.parametrize("variables", [ALLOCATION, ALLOCATION | INTERACTIVE_STEP])
@pytest.mark.parametrize("ranks", [1, 2])
def test_ranks_start_inside_an_allocation(variables, ranks):
    finished = run([*DISREDU_RUN, "--example", "--ranks", ranks, "--json", "-"], env=variables)
    assert json.loads(finished.stdout)["ranks"] == ranks


def test_the_launcher_does_not_learn_of_an_allocations_machines(tmp_path):
    launcher = tmp_path / "launcher"
    launcher.write_text("#!/bin/sh\nenv\n")
    launcher.chmod(0o755)
    variables = ALLOCATION | {"PBS_NODEFILE": "nodes", "MPIEXEC": str(launcher), "KEPT": "yes"}
    printed = run([*DISREDU_RUN, "--example", "--ranks", 2], env=variables).stdout
    assert "KEPT=yes" in printed
    assert "SLURM_" not in printed and "PBS_" not in printed
