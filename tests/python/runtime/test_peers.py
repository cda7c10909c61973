"""Which variables make a process a rank. Slurm's are as version 22.05 sets them."""

import os

import pytest

from commands import children, started, wait_until
from disredu.runtime import peers


@pytest.fixture
def seen_with(monkeypatch):
    def look(variables):
        monkeypatch.setattr(os, "environ", variables)
        peers._may_be_one_of_several.cache_clear()
        return peers.launched_place()[1], peers.may_have_peers()

    yield look
    peers._may_be_one_of_several.cache_clear()


def step(tasks, per_node, on_this_node, tasks_of_job=None, first=0):
    return {
        "SLURM_JOB_ID": "2",
        "SLURM_STEP_NUM_TASKS": str(tasks),
        "SLURM_STEP_TASKS_PER_NODE": per_node,
        "SLURM_GTIDS": on_this_node,
        "SLURM_NTASKS": str(tasks_of_job or tasks),
        "SLURM_PROCID": str(first),
    }


SCRIPT = step(4, "4", "0")
CASES = {
    "nothing": ({}, 1, False),
    "a module's setting": ({"HYDRA_BOOTSTRAP": "slurm"}, 1, False),
    "mpiexec -n 1": ({"OMPI_COMM_WORLD_SIZE": "1", "PRTE_LAUNCHED": "1"}, 1, False),
    "Hydra -n 1": ({"PMI_SIZE": "1", "MPI_LOCALNRANKS": "1"}, 1, False),
    "srun -n 1": (step(1, "1", "0"), 1, False),
    "srun": (step(4, "4", "0,1,2,3"), 4, True),
    "srun, one task on each node": (step(4, "1(x4)", "0"), 4, True),
    "srun, one task on the first node": (step(12, "1,11", "0"), 12, True),
    "srun, a later task": (step(4, "4", "0", first=2), 4, True),
    "srun --preserve-env": (step(4, "4", "0,1,2,3", tasks_of_job=2), 4, True),
    "separate runs": (step(4, "4", "0,1,2,3") | {"DISREDU_SEPARATE_RUNS": "1"}, 1, False),
    "a script sent from a step": (SCRIPT, 1, False),
    "the same with PMI": (SCRIPT | {"PMIX_RANK": "0", "PMI_SIZE": "4"}, 1, False),
    "a script sent from a wide step": (step(22, "11(x2)", "0"), 1, False),
    "a script with fewer tasks": (step(4, "1(x4)", "0", tasks_of_job=1), 1, False),
    "mpiexec in a script": (SCRIPT | {"OMPI_COMM_WORLD_SIZE": "3"}, 3, True),
    "Hydra in a script": (SCRIPT | {"PMI_SIZE": "3", "MPI_LOCALNRANKS": "3"}, 3, True),
    "Hydra, with no size": (step(1, "1", "0") | {"MPI_LOCALNRANKS": "3"}, 1, True),
    "another launcher in a step": (step(1, "1", "0") | {"PALS_RANKID": "0"}, 1, True),
    "an unknown launcher in a job": ({"PBS_JOBID": "2"}, 1, True),
}


@pytest.mark.parametrize("case", CASES)
def test_only_a_launchers_own_processes_have_peers(seen_with, case):
    variables, size, has_peers = CASES[case]
    assert seen_with(variables) == (size, has_peers)


@pytest.mark.parametrize(("name", "expected"), [("2.batch", (1, False)), ("2.0", (4, True))])
def test_slurms_own_process_tells_a_script_from_a_step_of_the_same_shape(seen_with, name, expected):
    daemon = f"exec -a 'slurmstepd: [{name}]' bash -c 'cat; true'"
    reading, writing = os.pipe()
    with (
        started(["bash", "-c", daemon], stdin=reading) as process,
        open(reading),
        open(writing, "w"),
    ):
        wait_until(lambda: children(process.pid))
        task = {"SLURM_TASK_PID": str(children(process.pid)[0]), "SLURM_PTY_PORT": "1"}
        assert seen_with(step(4, "1(x4)", "0") | task) == expected
