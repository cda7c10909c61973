"""Predicted times on the large five, beside real ones where each rank has a core."""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path

from command import report_of
from disredu.runtime.launch import prepare_single_process
from disredu.runtime.mpi import MPI
from disredu.solving.studies import simulate
from suite import LARGE_FIVE, load_suite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--algorithm", default="RnPA")
    add("--graphs", nargs="+", default=list(LARGE_FIVE))
    add("--ranks", nargs="+", type=int, default=[1, 2, 64])
    add("--real", type=int, default=2, help="the most ranks that have a core each")
    add("--repeats", type=int, default=3, help="runs, of which the median counts")
    add("--cache", type=Path, default=Path(__file__).parent / "results" / "graphs")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    prepare_single_process()
    print("| graph | ranks | predicted seconds | its longest phase | MPI | threads |")
    print("|---|--:|--:|---|--:|--:|")
    for instance in load_suite(arguments.cache, arguments.graphs):
        graph = instance.load(MPI.COMM_SELF)
        for ranks in arguments.ranks:
            runs = [
                simulate(graph, ranks, is_timed=True, algorithm=arguments.algorithm).counts
                for _ in range(arguments.repeats)
            ]
            middle = sorted(runs, key=lambda counts: counts["seconds"])[len(runs) // 2]
            phase = max(middle["phase_seconds"].items(), key=lambda each: each[1])
            cells = [f"{middle['seconds']:.3f}", f"{phase[0]} {phase[1]:.3f}"]
            for kind in ("ranks", "threads") if ranks <= arguments.real else ():
                flags = f"--{kind}={ranks}", f"--algorithm={arguments.algorithm}"
                reports = [report_of(instance.source, *flags) for _ in runs]
                cells.append(f"{statistics.median(r['seconds']['solve'] for r in reports):.3f}")
            print(f"| {instance.name} | {ranks} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
