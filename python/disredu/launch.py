"""Starting ranks on this machine with the launcher that belongs to the MPI library."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from disredu.errors import MpiSetupError


def find_mpiexec() -> str:
    """Return the launcher of the library that mpi4py picks: this environment's, else PATH's."""
    places = [str(Path(sys.prefix, "bin")), *os.get_exec_path()]
    found = shutil.which(os.environ.get("MPIEXEC", "mpiexec"), path=os.pathsep.join(places))
    if found is None:
        raise MpiSetupError("found no mpiexec; put it on PATH, or name it in MPIEXEC")
    return found


def launch_environment(ranks: int) -> dict[str, str]:
    """Return this process's environment, with what Open MPI needs to start that many ranks."""
    defaults = {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        # All ranks share a machine, so the search for network hardware would only cost time.
        "OMPI_MCA_pml": "ob1",
    }
    if ranks > len(os.sched_getaffinity(0)):
        defaults["OMPI_MCA_mpi_yield_when_idle"] = "1"
    if os.geteuid() == 0:
        defaults |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    return defaults | dict(os.environ)
