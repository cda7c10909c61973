"""Time the whole command on a 10-vertex graph against starting NumPy and MPI alone."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from disredu.runtime.launch import prepare_single_process

REPEATS = 15


def _seconds(arguments: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> None:
    # The baseline gets the same start-up shortcuts that the command takes.
    prepare_single_process()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        cycle = Path(folder, "cycle.graph")
        cycle.write_text(
            "10 10\n" + "".join(f"{(v - 1) % 10 + 1} {(v + 1) % 10 + 1}\n" for v in range(10))
        )
        commands = [["-c", "import numpy, mpi4py.MPI"], ["-m", "disredu", str(cycle)]]
        runs = [[_seconds(command) for command in commands] for _ in range(REPEATS)]
    baseline, whole = (median(column) for column in zip(*runs, strict=True))
    print(f"imports {baseline:.3f} s, command {whole:.3f} s, difference {whole - baseline:.3f} s")


if __name__ == "__main__":
    main()
