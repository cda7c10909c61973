"""`auto` where no rank may hold the kernel, beside one core with the same time and with more.

Each rank may hold twice an even share of the input. Ranks beyond the machine's cores share them, so
the time limit grows until each rank has its seconds of a core. That tells quality, but not speed.
"""

from __future__ import annotations

import argparse
import os
import statistics
from pathlib import Path
from typing import Any

from command import report_of
from hard_sets import load_set

GRAPHS = ("wave", "labels-1", "routes-1", "gnm")
LONGER = 8


def _medians(path: Path, seeds: int, limit: float, *flags: str) -> tuple[float, float, Any]:
    """The weight and the gap, and the last report."""
    reports = [
        report_of(path, f"--time-limit={limit}", f"--seed={seed}", *flags) for seed in range(seeds)
    ]
    weight, gap = (statistics.median(each[key] for each in reports) for key in ("weight", "gap"))
    return weight, gap, reports[-1]


def _print_rows(name: str, path: Path, arguments: argparse.Namespace) -> None:
    seeds, seconds = arguments.seeds, arguments.seconds
    same, gap, report = _medians(path, seeds, seconds)
    longer, _, _ = _medians(path, seeds, LONGER * seconds)
    print(f"| {name} | 1 | {same:,.0f} | 1 | {same / longer:.4f} | {gap:.1%} | |", flush=True)
    load = report["graph"]["vertices"] + 2 * report["graph"]["edges"]
    for ranks in arguments.ranks:
        most = 2 * load // ranks
        limit = seconds * max(1, ranks / len(os.sched_getaffinity(0)))
        flags = f"--ranks={ranks}", f"--regroup-limit={most}"
        weight, gap, report = _medians(path, seeds, limit, *flags)
        held = report["busiest_rank"]["regrouped_share"] / most
        cells = f"{weight / same:.4f} | {weight / longer:.4f} | {gap:.1%} | {held:.2f}"
        print(f"| {name} | {ranks} | {weight:,.0f} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--graphs", nargs="+", choices=GRAPHS, default=GRAPHS)
    add("--ranks", nargs="+", type=int, default=[8, 32])
    add("--seconds", type=float, default=5.0, help="of a core, for each rank")
    add("--seeds", type=int, default=1, help="runs, of which the median counts")
    add("--cache", type=Path, default=Path(__file__).parent / "results" / "graphs")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    paths = {
        hard.name: hard.path
        for name in ("open", "conflicts")
        for hard in load_set(name, arguments.cache)
    }
    print(
        f"| graph | ranks | weight | over one core's | with {LONGER} times the time | gap", end=""
    )
    print(" | held, of the limit |\n|---|" + "--:|" * 6)
    for name in arguments.graphs:
        _print_rows(name, paths[name], arguments)


if __name__ == "__main__":
    main()
