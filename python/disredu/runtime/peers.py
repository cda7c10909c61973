"""What the environment says about other ranks, before MPI has started.

A launcher's variables are inherited, so they also reach processes that are none of its ranks.
"""

from __future__ import annotations

import functools
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SEPARATE_VARIABLE = "DISREDU_SEPARATE_RUNS"
# What tells a launcher of an allocation's other machines, and a process of a job that it is in.
JOB_VARIABLES = (
    r"(SLURMD?|PBS|LSB|LSF|SGE|PE|LOADL|COBALT|FLUX|PMI)_|JOB_ID$|PMIX_(?!MCA_|INSTALL_PREFIX)"
    r"|OMPI_(COMM_WORLD|UNIVERSE|APP_CTX|FIRST_RANKS|NUM_APP|WORLD)"
)
# What other launchers set in their ranks. Only MPI can tell how many those are.
_OTHER_RANKS = (
    r"PALS_RANKID|ALPS_APP_PE|JSM_NAMESPACE_RANK|MV2_COMM|MPIRUN_RANK|MPI_DRANK|MP_CHILD"
    r"|PRTE_LAUNCHED"
)
# Weaker signs of them, which a site's modules may set too.
_OTHER_LAUNCHERS = r"PALS|ALPS|JSM|MPIRUN|MPT"
# The marks of Open MPI's launcher, and of Hydra, which is MPICH's and Intel's.
_MPIEXEC = r"OMPI_COMM_WORLD_SIZE|HYDI_|MPI_LOCALNRANKS"
# Each launcher's variables for the number of processes and for this one's place among them.
_PLACES = {
    "OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK",
    "PMI_SIZE": "PMI_RANK",
    "SLURM_STEP_NUM_TASKS": "SLURM_PROCID",
}


def variables_like(*patterns: str) -> dict[str, str]:
    """Return the environment variables whose names start with one of the patterns."""
    pattern = re.compile("|".join(patterns))
    return {name: os.environ[name] for name in os.environ if pattern.match(name)}


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def _is_pool_worker() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.parent_process() is not None


def _is_under_interactive_shell() -> bool:
    """The shell of `srun --pty` hands on the variables of the step whose task it is."""
    task = _number("SLURM_TASK_PID")
    if "SLURM_PTY_PORT" not in os.environ or task == os.getpid():
        return False
    # An srun in that shell hands the variables on again, but gives its tasks no terminal.
    with suppress(OSError):
        return task is None or os.readlink(f"/proc/{task}/fd/0").startswith("/dev/pts/")
    return True


def _is_under_batch_script() -> bool:
    """`sbatch` hands on the variables of the step that it was called in, and sets some anew."""
    with suppress(OSError):
        status = Path(f"/proc/{_number('SLURM_TASK_PID')}/stat").read_bytes()
        parent = int(status.rpartition(b")")[2].split()[1])
        if re.match(rb"slurmstepd: \[.*\.batch\]", Path(f"/proc/{parent}/cmdline").read_bytes()):
            return True
    # A container may hide Slurm's processes. But a script is the only task on its node, and the
    # step may have no such node, or more tasks than the whole job.
    if os.environ.get("SLURM_GTIDS", "0") != "0":
        return False
    tasks = _number("SLURM_STEP_NUM_TASKS") or 1
    # Such as "4(x2),3".
    per_node = re.findall(r"(?:^|,)(\d+)", os.environ.get("SLURM_STEP_TASKS_PER_NODE", "1"))
    is_crowded = "SLURM_GTIDS" in os.environ and "1" not in per_node
    return is_crowded or tasks > (_number("SLURM_NTASKS") or tasks)


def _has_inherited_step() -> bool:
    if "SLURM_STEP_NUM_TASKS" not in os.environ or _number("SLURM_PROCID"):
        return False
    is_relaunched = bool(variables_like(_MPIEXEC, _OTHER_RANKS))
    return not is_relaunched and (_is_under_interactive_shell() or _is_under_batch_script())


def _is_outside_job() -> bool:
    return _is_pool_worker() or _has_inherited_step()


@contextmanager
def without_inherited_job() -> Iterator[None]:
    """Hide a job that this process is no rank of, or MPI would try to join it."""
    hidden = variables_like(JOB_VARIABLES, _MPIEXEC) if _is_outside_job() else {}
    for name in hidden:
        del os.environ[name]
    try:
        yield
    finally:
        os.environ.update(hidden)


def runs_separately() -> bool:
    """Tell whether this process works alone by default, even if MPI connects it to others."""
    is_asked = os.environ.get(SEPARATE_VARIABLE, "").strip().lower() not in ("", "0", "false", "no")
    return is_asked or _is_pool_worker()


def launched_place() -> tuple[int, int]:
    """Return this process's rank and the number of processes, as a launcher states them."""
    if not runs_separately() and not _has_inherited_step():
        for size, rank in _PLACES.items():
            if count := _number(size):
                return _number(rank) or 0, count
    return 0, 1


@functools.cache
def _may_be_one_of_several() -> bool:
    if _has_inherited_step():
        return False
    if variables_like(_OTHER_RANKS) and "OMPI_COMM_WORLD_SIZE" not in os.environ:
        return True
    if size := _number("OMPI_COMM_WORLD_SIZE") or _number("PMI_SIZE"):
        return size > 1
    # An mpiexec that states no size may have used a step of one task to start its ranks.
    if variables_like(_MPIEXEC):
        return True
    if size := _number("SLURM_STEP_NUM_TASKS"):
        return size > 1
    return bool(variables_like(JOB_VARIABLES, _OTHER_LAUNCHERS))


def may_have_peers() -> bool:
    """Tell whether this process may be one of several ranks. Only MPI then knows the job."""
    return _may_be_one_of_several() and not runs_separately()
