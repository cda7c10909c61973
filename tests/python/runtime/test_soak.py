import os
import sys
from pathlib import Path

import pytest

from commands import mpiexec, run

SOLVES = int(os.environ.get("DISREDU_SOAK_SOLVES", "24"))
TRANSPORTS = {
    "shared memory": {"OMPI_MCA_btl": "^tcp"},
    # With the smallest eager limit that Open MPI takes, hardly any send completes by itself.
    "loopback": {
        "OMPI_MCA_btl": "self,tcp",
        "OMPI_MCA_btl_tcp_if_include": "lo",
        "OMPI_MCA_btl_tcp_eager_limit": "80",
        "OMPI_MCA_btl_tcp_rndv_eager_limit": "80",
    },
}


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_asynchronous_solves_neither_hang_nor_leak(transport):
    command = mpiexec(
        8, sys.executable, "-m", "mpi4py", Path(__file__).parents[1] / "soak.py", SOLVES
    )
    finished = run(command, timeout=120 + 2 * SOLVES, env=TRANSPORTS[transport])
    print(finished.stdout, finished.stderr)
    assert finished.returncode == 0
    assert finished.stdout.startswith(f"{SOLVES} solves")
