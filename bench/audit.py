"""Follows a best known set through a run of `auto` on every public file, and checks each step.

The set comes from a first run, and counts only if it has the published weight.
"""

from __future__ import annotations

import argparse
import logging
import multiprocessing
import re
import sys
from collections import Counter
from functools import partial
from pathlib import Path

import disredu
from disredu.solving.studies import audit
from hard import RESULTS, TOLERANCE
from hard_sets import SETS, HardGraph, load_set
from suite import load_suite


def _verdict(hard: HardGraph, find: float, limit: float) -> tuple[str, int]:
    logging.disable(logging.WARNING)
    graph, best = hard.load(), (hard.best_known or 0) - TOLERANCE
    found = disredu.solve(graph, time_limit=find, target=best, seed=1)
    if found.weight < best:
        return "no set of the published weight", 0
    try:
        audited = audit(graph, found.local_mask, time_limit=limit)
    except RuntimeError as fault:
        return f"FAULT: {fault}", 0
    return "sound, but lost track" if audited.has_lost_track else "sound", audited.steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--graphs", default="", help="a regular expression that their names must match")
    add("--find", type=float, default=10.0, help="seconds to find the set")
    add("--limit", type=float, default=2.0, help="seconds of the audited run")
    add("--jobs", type=int, default=1, help="runs at one time")
    add("--cache", type=Path, default=RESULTS / "graphs", help="folder of generated graphs")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    graphs = [hard for name in SETS if name != "open" for hard in load_set(name, arguments.cache)]
    graphs += [
        HardGraph(each.name, "suite", Path(each.source), False, each.best_known)
        for each in load_suite(arguments.cache, None)
    ]
    graphs = [hard for hard in graphs if hard.best_known and re.search(arguments.graphs, hard.name)]
    check = partial(_verdict, find=arguments.find, limit=arguments.limit)
    verdicts: Counter[str] = Counter()
    with multiprocessing.Pool(arguments.jobs) as pool:
        for hard, (verdict, steps) in zip(graphs, pool.imap(check, graphs), strict=True):
            print(f"{hard.name}: {verdict}, {steps:,} steps", flush=True)
            verdicts[verdict.partition(":")[0]] += 1
    print(dict(verdicts))
    sys.exit("FAULT" in verdicts)


if __name__ == "__main__":
    main()
