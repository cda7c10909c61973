"""Recognising an MPI launcher, and starting ranks on this machine with the right one."""

from __future__ import annotations

import functools
import os
import re
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from disredu.runtime.errors import MpiSetupError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
# Set for supervised ranks, whose own standard error is a pipe to the launcher, which holds back
# text until a line ends. It names the terminal, so that they can write to it themselves.
TERMINAL_VARIABLE = "DISREDU_TERMINAL"
_STATUS_VARIABLE = "DISREDU_STATUS_FILE"
_SEPARATE_VARIABLE = "DISREDU_SEPARATE_RUNS"
# What tells a launcher of an allocation's other machines, and a process of a job that it is in.
_SCHEDULERS = (
    r"(SLURMD?|PBS|LSB|LSF|SGE|PE|LOADL|COBALT|FLUX|PMI)_|JOB_ID$|PMIX_(?!MCA_|INSTALL_PREFIX)"
    r"|OMPI_(COMM_WORLD|UNIVERSE|APP_CTX|FIRST_RANKS|NUM_APP|WORLD)"
)
# The same for launchers that belong to no scheduler above.
_OTHER_LAUNCHERS = r"(PALS|ALPS|JSM|MV2_COMM|MPIRUN|HYDRA|HYDI|MPI_LOCAL|MPI_DRANK|MP_CHILD|MPT)"
# Each launcher's variables for the number of processes and for this one's place among them.
_LAUNCHERS = {
    "OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK",
    "PMI_SIZE": "PMI_RANK",
    "SLURM_STEP_NUM_TASKS": "SLURM_PROCID",
}
# On one machine, Open MPI's search for network hardware only costs time.
_LOCAL_DEFAULTS = {"OMPI_MCA_pml": "ob1"}
_PR_SET_PDEATHSIG = 1


def wants_separate_runs() -> bool:
    """Tell whether each process that a launcher starts shall work alone."""
    return os.environ.get(_SEPARATE_VARIABLE, "").strip().lower() not in ("", "0", "false", "no")


def _is_under_interactive_step() -> bool:
    """The shell of `srun --pty` hands on the variables of a step that this process is not in."""
    is_relaunched = "OMPI_COMM_WORLD_SIZE" in os.environ or "MPI_LOCALNRANKS" in os.environ
    if "SLURM_PTY_PORT" not in os.environ or is_relaunched:
        return False
    task = os.environ.get("SLURM_TASK_PID", "")
    if task == str(os.getpid()) or os.environ.get("SLURM_PROCID", "0") != "0":
        return False
    # An srun in that shell hands the variables on again, but gives its tasks no terminal.
    with suppress(OSError):
        return not task or os.readlink(f"/proc/{task}/fd/0").startswith("/dev/pts/")
    return True


def _scheduler_variables() -> dict[str, str]:
    return {name: text for name, text in os.environ.items() if re.match(_SCHEDULERS, name)}


@contextmanager
def outside_interactive_step() -> Iterator[None]:
    """Hide such a step meanwhile, or MPI would wait for that step's other tasks."""
    hidden = _scheduler_variables() if _is_under_interactive_step() else {}
    for name in hidden:
        del os.environ[name]
    try:
        yield
    finally:
        os.environ.update(hidden)


def launched_place() -> tuple[int, int]:
    """Return this process's rank and the number of processes, as a launcher states them."""
    if not wants_separate_runs() and not _is_under_interactive_step():
        for size, rank in _LAUNCHERS.items():
            if os.environ.get(size, "").isdecimal():
                return int(os.environ.get(rank) or 0), int(os.environ[size])
    return 0, 1


@functools.cache
def may_have_peers() -> bool:
    """Tell whether there is any sign of a launcher or a scheduler. Only MPI then knows the job."""
    prefixes = re.compile(f"{_SCHEDULERS}|{_OTHER_LAUNCHERS}")
    return any(map(prefixes.match, os.environ))


def is_supervised() -> bool:
    """Tell whether `supervise` started this process."""
    return _STATUS_VARIABLE in os.environ


def prepare_single_process() -> None:
    """Shorten MPI's start, unless a launcher that states no size may have started this process."""
    if "PMIX_RANK" not in os.environ:
        os.environ.update(_LOCAL_DEFAULTS | dict(os.environ))


def find_mpiexec() -> str:
    """Return the launcher of the library that mpi4py picks: this environment's, else PATH's."""
    places = [str(Path(sys.prefix, "bin")), *os.get_exec_path()]
    name = os.environ.get("MPIEXEC") or "mpiexec"
    found = shutil.which(name, path=os.pathsep.join(places))
    if found is None:
        raise MpiSetupError(f"cannot find {name}; put it on PATH, or name your launcher in MPIEXEC")
    return found


def launch_environment(ranks: int) -> dict[str, str]:
    """Return this process's environment, with what Open MPI needs to start that many ranks."""
    defaults = _LOCAL_DEFAULTS | {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    }
    if ranks > len(os.sched_getaffinity(0)):
        defaults["OMPI_MCA_mpi_yield_when_idle"] = "1"
    if os.geteuid() == 0:
        defaults |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    return defaults | dict(os.environ)


def supervise(ranks: int, command: list[str]) -> int:
    """Run `command` on that many ranks of this machine, and return 0, 1 or 2.

    A launcher answers Ctrl-C and SIGTERM by killing its ranks within about a second, but passes
    SIGUSR1 on. So it runs in a session of its own, and gets SIGUSR1 in their place.
    """
    import ctypes
    import subprocess

    status_file = f"/proc/{os.getpid()}/fd/{os.memfd_create('status')}"
    # A launcher that sees an allocation would spread the ranks over it.
    hidden = {*_scheduler_variables(), _SEPARATE_VARIABLE}
    environment = {k: text for k, text in launch_environment(ranks).items() if k not in hidden}
    environment[_STATUS_VARIABLE] = status_file
    if sys.stderr.isatty():
        environment[TERMINAL_VARIABLE] = f"/proc/{os.getpid()}/fd/{sys.stderr.fileno()}"
    prctl = ctypes.CDLL(None).prctl
    launcher = subprocess.Popen(
        [find_mpiexec(), "-n", str(ranks), *command],
        env=environment,
        stdin=subprocess.DEVNULL if os.isatty(0) else None,
        start_new_session=True,
        preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
    )
    received: set[int] = set()

    def forward(number: int, frame: object) -> None:
        insists = number == signal.SIGINT and number in received
        received.add(number)
        launcher.send_signal(signal.SIGTERM if insists else signal.SIGUSR1)

    for number in STOP_SIGNALS:
        signal.signal(number, forward)
    status = launcher.wait()
    if status not in (0, 1, 2):
        raise MpiSetupError(f"the job was killed or crashed (mpiexec ended with status {status})")
    return status or int(Path(status_file).read_text() or 0)


def hand_over(status: int) -> int:
    """Return what a rank exits with. A supervised one leaves `status` with its supervisor.

    The launcher would bury the rank's own message under a banner about a failed process.
    """
    if status and is_supervised():
        with suppress(OSError), open(os.environ[_STATUS_VARIABLE], "r+") as file:
            file.write(str(status))
            return 0
    return status
