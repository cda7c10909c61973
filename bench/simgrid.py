"""Times on a cluster, as SimGrid's SMPI predicts them, in rounds and asynchronously.

Needs Debian's libsimgrid-dev, and the core's static library, which `bash tests/run` builds.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

from suite import FAMILIES

ROOT = Path(__file__).parent.parent
# A message crosses two links. Computing takes as long as it does here.
PLATFORM = """<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="c" prefix="n" suffix="" radical="0-{last}" speed="1Gf" bw="10GBps" lat="1us"
           sharing_policy="SPLITDUPLEX"/>
</platform>
"""
SETTINGS = {
    "smpi/host-speed": "1Gf",
    "smpi/cpu-threshold": "1e-6",
    "network/model": "CM02",
    "network/crosstraffic": "0",
    "smpi/os": "0:5e-7:0",
    "smpi/ois": "0:5e-7:0",
    "smpi/or": "0:5e-7:0",
    # What an empty poll costs, however long a rank has waited.
    "smpi/grow-injected-times": "0",
    "smpi/iprobe": "5e-7",
    "smpi/test": "5e-7",
    "contexts/stack-size": "1024",
}


def median_milliseconds(folder: Path, ranks: int, *arguments: str) -> tuple[float, float]:
    """In rounds, and asynchronously."""
    command = ["smpirun", "-np", str(ranks), "-platform", "platform.xml", "--log=root.thres:error"]
    command += [f"--cfg={name}:{value}" for name, value in SETTINGS.items()]
    environment = os.environ | {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**40)}
    output = subprocess.check_output([*command, "./timed", *arguments], cwd=folder, env=environment)
    times = [1e3 * float(line) for line in output.split()]
    return statistics.median(times[::2]), statistics.median(times[1::2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--ranks", type=int, default=64, choices=[2**i for i in range(11)])
    add("--vertices", type=int, default=2**21)
    add("--families", nargs="+", choices=FAMILIES, default=["rgg", "rhg"])
    add(
        "--form", choices=["usual", "plain"], default="usual", help="plain: no sweeps or regrouping"
    )
    add("--repeats", type=int, default=5, help="runs, of which the median counts")
    add("--library", type=Path, default=ROOT / "build/tests/libdisredu_core.a")
    arguments = parser.parse_args()
    ranks, vertices, repeats = arguments.ranks, str(arguments.vertices), str(arguments.repeats)
    sources = ROOT / "tests/cpp/simgrid/timed_solve.cpp", ROOT / "cpp/comm/mpi_transport.cpp"
    print("| family | algorithm | ms in rounds | asynchronously | ratio |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "platform.xml").write_text(PLATFORM.format(last=ranks - 1))
        compiler = ["smpicxx", "-std=c++17", "-O2", f"-I{ROOT / 'cpp'}", "-o", f"{name}/timed"]
        subprocess.run([*compiler, *sources, arguments.library], check=True)
        for family in arguments.families:
            for algorithm in ("DisRedu", "RnP"):
                rounds, free = median_milliseconds(
                    folder, ranks, family, vertices, algorithm, arguments.form, repeats
                )
                cells = f"{rounds:.1f} | {free:.1f} | {free / rounds:.2f}"
                print(f"| {family} | {algorithm} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
