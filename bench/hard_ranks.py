"""What more ranks buy `auto` on graphs that do not reduce: the same weight, or proof, sooner.

Each graph is first solved on one rank. Each rank needs a core of its own.
"""

from __future__ import annotations

import argparse
import logging
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import disredu
from command import report_of
from disredu.runtime.launch import prepare_single_process
from hard_sets import SETS, load_set


class Reached(NamedTuple):
    weight: float
    seconds: float
    optimal: bool


def _run(graph: disredu.Graph, ranks: int, limit: float, arguments: argparse.Namespace) -> Reached:
    with tempfile.TemporaryDirectory() as folder:
        graph.write(path := Path(folder, "hard.graph"))
        report = report_of(path, f"--{arguments.kind}={ranks}", f"--time-limit={limit}")
    return Reached(report["weight"], report["seconds"]["solve"], report["optimal"])


def _compared(
    graph: disredu.Graph, ranks: int, alone: Reached, arguments: argparse.Namespace
) -> str:
    """For a weight, tries the speed-ups in turn until one reaches it."""
    if alone.optimal:
        together = _run(graph, ranks, arguments.limit, arguments)
        return f"{alone.seconds / together.seconds:.2f}" if together.optimal else "not proved"
    tried = []
    for speed_up in arguments.speed_ups:
        share = _run(graph, ranks, arguments.limit / speed_up, arguments).weight / alone.weight
        tried.append(f"{share:.5f} in 1/{speed_up:g}")
        if share >= 1:
            break
    return ", ".join(tried)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("graphs", help="a regular expression that their names must match")
    add("--ranks", nargs="+", type=int, default=[2])
    add("--kind", choices=["ranks", "threads"], default="ranks")
    add("--limit", type=float, default=10.0, help="seconds for one rank")
    add("--speed-ups", nargs="+", type=float, default=[2, 1.6, 1.3, 1], help="highest first")
    add("--cache", type=Path, default=Path(__file__).parent / "results" / "graphs")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    prepare_single_process()
    logging.disable(logging.WARNING)
    kinds = (f"{n} ranks" for n in arguments.ranks)
    print(f"| graph | one rank | {' | '.join(kinds)} |\n|---|--:|" + "--:|" * len(arguments.ranks))
    for hard in (hard for name in SETS for hard in load_set(name, arguments.cache)):
        if re.search(arguments.graphs, hard.name):
            graph = hard.load()
            alone = _run(graph, 1, arguments.limit, arguments)
            first = f"proved in {alone.seconds:.1f} s" if alone.optimal else alone.weight
            cells = (_compared(graph, ranks, alone, arguments) for ranks in arguments.ranks)
            print(f"| {hard.name} | {first} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
