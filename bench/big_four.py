"""RnPA and auto on graphs of the paper's size, which are far larger than the caches."""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from contextlib import closing
from pathlib import Path

import disredu
from cases import HTWIS, Series
from disredu.runtime.launch import prepare_single_process
from disredu.runtime.mpi import MPI
from measure import Bench
from metrics import (
    GAP,
    MEMORY_PER_EDGE,
    TIME,
    speedup_over,
    table,
    time_relative_to,
    weight_relative_to,
)
from suite import Instance, shuffled_edges

# Each has its family, and how far its number of vertices is below the largest, as an exponent.
GRAPHS = {"rgg": ("rgg2d", 0), "rhg": ("rhg", 0), "shuffled-rhg": ("rhg", 0), "gnm": ("gnm", 1)}
# For the graphs that auto does not prove: its time limits, as multiples of RnPA's time.
LIMITS = {"rgg": (2, 10), "gnm": (2,)}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--graphs", nargs="+", choices=GRAPHS, default=list(GRAPHS))
    add("--exponent", type=int, default=23, help="of the number of vertices")
    add("--options", default="avg_degree=16", help="for the generators, such as a seed or weights")
    add("--repeats", type=int, default=3, help="of RnPA; HtWIS and auto run once")
    add("--no-auto", action="store_true")
    add("--htwis", type=lambda text: Path(text).resolve(), help="the HtWIS binary")
    add("--cache", type=Path, default=Path(__file__).parent / "results" / "graphs")
    return parser.parse_args()


def stored(name: str, arguments: argparse.Namespace) -> Instance:
    """Return the graph as a ParHIP file, which is written the first time."""
    family, lower = GRAPHS[name]
    spec = f"{family};N={arguments.exponent - lower};{arguments.options}"
    path = arguments.cache / f"{name};{spec.partition(';')[2]}.parhip"
    if not path.exists():
        graph = disredu.generate(spec, comm=MPI.COMM_SELF)
        if name.startswith("shuffled"):
            edges, weights = shuffled_edges(graph)
            started = time.perf_counter()
            graph = disredu.Graph.from_edges(edges, weights, comm=MPI.COMM_SELF)
            print(f"from_edges took {time.perf_counter() - started:.2f} s on {name}\n")
        arguments.cache.mkdir(parents=True, exist_ok=True)
        graph.write(path)
    return Instance(name, path)


def measure(bench: Bench, instance: Instance, arguments: argparse.Namespace) -> Series:
    cores = ["RnPA", "RnPA@2", "RnPA,threads=2"]
    series = bench.measure(instance, cores, arguments.repeats, whole_command=True)
    seconds = (TIME.value(series, "RnPA") or 0) / 1000
    once = {HTWIS: HTWIS}
    if not arguments.no_auto:
        once["auto"] = "auto"
        for multiple in LIMITS.get(instance.name, ()):
            once[f"auto,time_limit={multiple * seconds:.3f}"] = f"auto, {multiple} x RnPA's time"
    for label, runs in bench.measure(instance, list(once), 1, whole_command=True).runs.items():
        series.runs[once[label]] = runs
    return series


def main() -> None:
    arguments = _parse()
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    prepare_single_process()
    instances = [stored(name, arguments) for name in arguments.graphs]
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Bench(arguments.htwis, Path(folder))) as bench,
    ):
        results = [measure(bench, instance, arguments) for instance in instances]
    ratios = [time_relative_to(HTWIS), speedup_over("RnPA"), weight_relative_to("RnPA")]
    for metric in (TIME, *ratios, GAP, MEMORY_PER_EDGE):
        print(table(metric, results), end="")


if __name__ == "__main__":
    main()
