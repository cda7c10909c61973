"""The heaviest clique of each graph of the suite, beside one reduce-and-peel run on it."""

from __future__ import annotations

import argparse
from pathlib import Path

from command import report_of
from suite import load_suite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+")
    parser.add_argument("--ranks", default="1")
    parser.add_argument("--cache", type=Path, default=Path(__file__).parent / "results/graphs")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    print("| graph | weight | size | proved | seconds | time / RnPA | bytes per edge |")
    print("|---|--:|--:|---|--:|--:|--:|")
    for instance in load_suite(arguments.cache, arguments.graphs):
        clique, peel = (
            report_of(instance.source, "--ranks", arguments.ranks, flag)
            for flag in ("--problem=clique", "--algorithm=RnPA")
        )
        seconds = clique["seconds"]["solve"]
        print(
            f"| {instance.name} | {clique['weight']} | {clique['size']} | {clique['optimal']} "
            f"| {seconds:.3f} | {seconds / peel['seconds']['solve']:.2f} "
            f"| {clique['peak_memory_bytes'] / clique['graph']['edges']:.0f} |"
        )


if __name__ == "__main__":
    main()
