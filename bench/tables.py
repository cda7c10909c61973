"""The command on a table of places, over a script that reads it with pandas. New processes.

Usage: python bench/tables.py [ROWS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

REPEATS = 5
_RADIUS = 0.3
_SCRIPT = """
import sys, pandas, disredu
table = getattr(pandas, "read_" + sys.argv[1].rpartition(".")[2])(sys.argv[1])
points = disredu.Graph.from_points(table[["x", "y"]], float(sys.argv[2]), table.w)
disredu.solve(points, algorithm="GS")
"""


def _measure(*arguments: object) -> tuple[float, float]:
    """Return the seconds and the MiB of a new Python process."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def _write(folder: str, rows: int) -> None:
    random = np.random.default_rng(1)
    x, y = random.uniform(0, rows**0.5, (2, rows)).round(6)
    names = [f"place {i}" for i in range(rows)]
    table = pd.DataFrame({"name": names, "x": x, "y": y, "w": random.integers(1, 200, rows)})
    table.to_csv(Path(folder, "places.csv"), index=False)
    table.to_parquet(Path(folder, "places.parquet"))


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child's peak memory starts at its parent's.
        if not (writer := os.fork()):
            _write(folder, rows)
            os._exit(0)
        os.waitpid(writer, 0)
        for path in sorted(Path(folder).iterdir()):
            flags = "--points", "x,y", "--radius", _RADIUS, "--weight-column", "w", "-a", "GS", "-q"
            runs = [
                (*_measure("-m", "disredu", path, *flags), *_measure("-c", _SCRIPT, path, _RADIUS))
                for _ in range(REPEATS)
            ]
            seconds, memory, their_seconds, their_memory = map(median, zip(*runs, strict=True))
            print(
                f"{path.suffix:9} {seconds:.2f} s, {memory:.0f} MiB: {seconds / their_seconds:.2f} "
                f"of the script's time, {memory / their_memory:.2f} of its memory"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10**6)
