"""The heaviest clique of each graph of the suite, beside one reduce-and-peel run on it.

With --first-answers: what the quick algorithms and a short search find on the structured cliques.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

from command import report_of
from suite import data_folder, load_suite

QUICK_RUNS = ["--algorithm=GA", "--algorithm=RnPA", "--time-limit=0.1"]


def first_answers(patterns: list[str], ranks: str) -> None:
    folder = data_folder() / "structured"
    with (folder / "reference.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["problem"] == "clique"]
    print(f"| graph | best known | {' | '.join(QUICK_RUNS)} |")
    print("|---|--:|" + "--:|" * len(QUICK_RUNS))
    for row in rows:
        if any(pattern in row["file"] for pattern in patterns):
            reports = (
                report_of(folder / row["file"], "--problem=clique", "--ranks", ranks, flag)
                for flag in QUICK_RUNS
            )
            cells = (f"{each['weight']} in {each['seconds']['solve']:.3f} s" for each in reports)
            print(f"| {row['file']} | {row['best_known']} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+")
    parser.add_argument("--ranks", default="1")
    parser.add_argument("--cache", type=Path, default=Path(__file__).parent / "results/graphs")
    parser.add_argument("--first-answers", action="store_true")
    arguments = parser.parse_args()
    if arguments.first_answers:
        first_answers(arguments.graphs or ["p_hat", "registration"], arguments.ranks)
        return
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
