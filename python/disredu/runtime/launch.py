"""Starting ranks on this machine, with the launcher of the MPI in use."""

from __future__ import annotations

import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

from disredu.runtime.cgroups import usable_cores
from disredu.runtime.errors import MpiSetupError
from disredu.runtime.peers import JOB_VARIABLES, SEPARATE_VARIABLE, variables_like

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
# Set for supervised ranks, whose own standard error is a pipe to the launcher, which holds back
# text until a line ends. It names the terminal, so that they can write to it themselves.
TERMINAL_VARIABLE = "DISREDU_TERMINAL"
_STATUS_VARIABLE = "DISREDU_STATUS_FILE"
# What tells a launcher or its ranks to go through a scheduler, or to other machines.
_REMOTE_SETTINGS = (
    r"(I_MPI_)?HYDRA_(BOOTSTRAP|LAUNCHER|RMK|HOST_?FILE)|I_MPI_PMI"
    r"|(OMPI|PRTE)_MCA_((plm|ras|ess)(_|$)|\w+_default_(hostfile|dash_host))"
)
# On one machine, Open MPI's search for network hardware only costs time.
_LOCAL_DEFAULTS = {"OMPI_MCA_pml": "ob1"}
_PR_SET_PDEATHSIG = 1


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
    if ranks > usable_cores():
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

    statuses, status_inlet = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    # A launcher that sees an allocation would spread the ranks over it.
    hidden = variables_like(JOB_VARIABLES, _REMOTE_SETTINGS, SEPARATE_VARIABLE)
    environment = {k: text for k, text in launch_environment(ranks).items() if k not in hidden}
    environment[_STATUS_VARIABLE] = f"/proc/{os.getpid()}/fd/{status_inlet}"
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
    os.close(status_inlet)
    with open(statuses, "rb", buffering=0) as file:
        return status or int(file.read(1) or 0)


def hand_over(status: int) -> int:
    """Return what a rank exits with. A supervised one leaves `status` with its supervisor.

    The launcher would bury the rank's own message under a banner about a failed process.
    """
    if status and is_supervised():
        with suppress(OSError), open(os.environ[_STATUS_VARIABLE], "wb", buffering=0) as file:
            file.write(b"%d" % status)
            return 0
    return status
