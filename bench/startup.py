"""Time the command and a script's first solve on the example, against importing NumPy alone."""

import subprocess
import sys
import time
from statistics import median

from disredu.examples import EXAMPLE_GRAPH

REPEATS = 15
COMMANDS = {
    "import numpy": ["-c", "import numpy"],
    "the command": ["-m", "disredu", "--example"],
    "a first solve": ["-c", f"import disredu; disredu.solve({str(EXAMPLE_GRAPH)!r})"],
}


def _seconds(arguments: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> None:
    runs = [list(map(_seconds, COMMANDS.values())) for _ in range(REPEATS)]
    medians = [median(column) for column in zip(*runs, strict=True)]
    for name, seconds in zip(COMMANDS, medians, strict=True):
        print(f"{name}: {seconds:.3f} s ({seconds / medians[0]:.1f})")


if __name__ == "__main__":
    main()
