"""Weights, proofs and bounds of `auto` on graphs that do not reduce, beside the specialists.

A solver is `auto`, one of its methods alone, `CHILS`, `CP-SAT` or NAME=PROGRAM; see
hard_peers.program. `auto:1` has a limit of 1 s, and `auto:inf` none. Each run has one core and a
process of its own.
"""

from __future__ import annotations

import argparse
import dataclasses
import json
import logging
import math
import multiprocessing
import os
import re
import statistics
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import disredu
import hard_peers
from disredu.runtime.launch import prepare_single_process
from hard_peers import Attempt
from hard_sets import SETS, HardGraph, load_set

RESULTS = Path(__file__).parent / "results"
# Of a published weight, which for fractions has six decimals.
TOLERANCE = 1e-5

Runs = dict[str, dict[HardGraph, list[Attempt]]]


class Task(NamedTuple):
    hard: HardGraph
    solver: str
    limit: float
    seed: int


def _auto(graph: disredu.Graph, limit: float, seed: int, method: str | None = None) -> Attempt:
    settings: dict[str, Any] = {"methods": [method]} if method else {}
    time_limit = limit if limit < math.inf else None
    report = disredu.solve(graph, time_limit=time_limit, seed=seed, **settings).report
    methods = report["methods"].items()
    rates = {name: each["steps"] / each["seconds"] for name, each in methods if each["steps"]}
    figures = report["seconds"]["solve"], report["optimal"], report["upper_bound"]
    return Attempt(report["weight"], *figures, rates, report["history"])


def _run(task: Task) -> Attempt:
    logging.disable(logging.WARNING)
    name, _, program = task.solver.partition("=")
    name, _, own_limit = name.partition(":")
    arguments = task.hard.load(), float(own_limit or task.limit), task.seed
    if program:
        return hard_peers.program(Path(program), *arguments)
    if peer := {"CHILS": hard_peers.chils, "CP-SAT": hard_peers.cp_sat}.get(name):
        return peer(*arguments)
    attempt = _auto(*arguments, method=None if name == "auto" else name)
    if (attempt.bound or 0) < (task.hard.best_known or 0) - TOLERANCE:
        raise RuntimeError(f"the bound on {task.hard.name} is below a known set: {attempt}")
    return attempt


def median_of(attempts: list[Attempt]) -> Attempt:
    """A run with a proof is better than one without, and a quicker proof than a slower."""
    order = sorted(attempts, key=lambda each: (each.weight or 0, each.optimal, -each.seconds))
    return order[(len(order) - 1) // 2]


def _cell(attempt: Attempt) -> str:
    if attempt.optimal:
        return f"{attempt.weight:.12g} in {attempt.seconds:.2f} s"
    return f"{attempt.weight or 0:.12g}" + (f" ≤ {attempt.bound:.12g}" if attempt.bound else "")


def _summary(name: str, own: dict[HardGraph, Attempt], first: dict[HardGraph, Attempt]) -> str:
    weights = [(own[hard].weight or 0, first[hard].weight or 0, hard.best_known) for hard in own]
    both = [
        first[hard].seconds / own[hard].seconds
        for hard in own
        if own[hard].optimal and first[hard].optimal
    ]
    bounds = [
        (first[hard].bound or 0) / bound
        for hard in own
        if (bound := own[hard].bound) and not first[hard].optimal
    ]
    cells = [
        sum(attempt.optimal for attempt in own.values()),
        sum(best is not None and weight >= best - TOLERANCE for weight, _, best in weights),
        sum(weight > ours + TOLERANCE for weight, ours, _ in weights),
        *(
            f"{statistics.geometric_mean(ratios):.3f}" if ratios else ""
            for ratios in (both, bounds)
        ),
    ]
    return f"| {name} | {' | '.join(map(str, cells))} |"


def tables(runs: Runs) -> str:
    """Return each graph's median run, and each solver's totals against the first solver."""
    medians = {
        name: {hard: median_of(each) for hard, each in own.items()} for name, own in runs.items()
    }
    first_name, first = next(iter(medians.items()))
    lines = [f"| graph | best known | {' | '.join(runs)} |", "|---|" + "--:|" * (1 + len(runs))]
    for hard in first:
        cells = " | ".join(_cell(own[hard]) for own in medians.values())
        lines.append(f"| {hard.name} | {hard.best_known or 0:.12g} | {cells} |")
    lines += [
        f"\n| | proved | best known found | above {first_name} "
        f"| {first_name}'s time / its, where both prove | {first_name}'s bound / its, where open |",
        "|---|" + "--:|" * 5,
        *(_summary(name, own, first) for name, own in medians.items()),
    ]
    return "\n".join(lines) + "\n"


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("set", choices=SETS)
    add("solvers", nargs="*", default=["auto"])
    add("--graphs", default="", help="a regular expression that their names must match")
    add("--limit", type=float, default=10.0, help="seconds for each run")
    add("--seeds", type=int, default=3, help="runs of auto")
    add("--peer-seeds", type=int, default=1, help="runs of each peer")
    add("--jobs", type=int, default=1, help="runs at one time")
    add("--cache", type=Path, default=RESULTS / "graphs", help="folder of generated graphs")
    add("--output", type=Path, default=RESULTS, help="folder for the results")
    return parser.parse_args()


def main() -> None:
    arguments = _parse()
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    prepare_single_process()
    for folder in arguments.cache, arguments.output:
        folder.mkdir(parents=True, exist_ok=True)
    tasks = [
        Task(hard, solver, arguments.limit, seed)
        for hard in load_set(arguments.set, arguments.cache)
        if re.search(arguments.graphs, hard.name)
        for solver in arguments.solvers
        for seed in range(arguments.seeds if solver.startswith("auto") else arguments.peer_seeds)
    ]
    runs: Runs = defaultdict(lambda: defaultdict(list))
    stem = arguments.output / f"hard-{arguments.set}"
    with (
        multiprocessing.Pool(arguments.jobs, maxtasksperchild=1) as pool,
        stem.with_suffix(".jsonl").open("w") as raw,
    ):
        for task, attempt in zip(tasks, pool.imap(_run, tasks), strict=True):
            name = task.solver.partition("=")[0]
            runs[name][task.hard].append(attempt)
            print(
                json.dumps({"graph": task.hard.name, "solver": name} | dataclasses.asdict(attempt)),
                file=raw,
                flush=True,
            )
    stem.with_suffix(".md").write_text(tables(runs))
    sys.stdout.write(tables(runs))


if __name__ == "__main__":
    main()
