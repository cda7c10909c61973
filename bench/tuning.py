"""Which tuning values matter: each at both ends of its range, beside its usual value.

Runs have no time limit, so they repeat exactly and any change is the value's doing. With no
pattern, this lists the values.
"""

from __future__ import annotations

import argparse
import logging
import multiprocessing
import re
import statistics
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import disredu
from disredu.runtime.mpi import core
from hard import RESULTS
from hard_sets import SETS, HardGraph, load_set


class Outcome(NamedTuple):
    weight: float
    bound: float
    seconds: float


_loaded = cache(HardGraph.load)


def _outcomes(values: dict[str, float], graphs: list[HardGraph], budget: int) -> list[Outcome]:
    logging.disable(logging.WARNING)
    core.solve.tune(values)
    reports = (disredu.solve(_loaded(hard), search_budget=budget).report for hard in graphs)
    return [
        Outcome(each["weight"], each["upper_bound"], each["seconds"]["solve"]) for each in reports
    ]


def _cells(own: list[Outcome], usual: list[Outcome]) -> str:
    pairs = list(zip(own, usual, strict=True))
    changed = sum(a[:2] != b[:2] for a, b in pairs)
    proved = sum(each.weight == each.bound for each in own)
    weight, bound, seconds = (
        statistics.geometric_mean(a[field] / b[field] for a, b in pairs) for field in range(3)
    )
    return f"{changed} | {proved} | {weight:.4f} | {bound:.4f} | {seconds:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("values", nargs="?", help="a regular expression that their names must match")
    add("--sets", nargs="+", choices=SETS, default=SETS)
    add("--every", type=int, default=1, help="take one graph in this many")
    add("--budget", type=int, default=2**26, help="the search_budget of each run")
    add("--jobs", type=int, default=1, help="runs at one time")
    add("--cache", type=Path, default=RESULTS / "graphs", help="folder of generated graphs")
    arguments = parser.parse_args()
    table = core.solve.tunables()
    if arguments.values is None:
        for name, (usual, least, most, meaning) in table.items():
            print(f"{name} = {usual:g} ({least:g} to {most:g}): {meaning}")
        return
    arguments.cache.mkdir(parents=True, exist_ok=True)
    graphs = [hard for name in arguments.sets for hard in load_set(name, arguments.cache)]
    run = partial(_outcomes, graphs=graphs[:: arguments.every], budget=arguments.budget)
    trials: list[dict[str, float]] = [{}]
    for name, (_, least, most, _) in table.items():
        trials += [{name: end} for end in (least, most) if re.search(arguments.values, name)]
    print("| value | graphs changed | proved | weight | bound | time |\n|---|" + "--:|" * 5)
    with multiprocessing.Pool(arguments.jobs) as pool:
        usual_outcomes: list[Outcome] = []
        for trial, outcomes in zip(trials, pool.imap(run, trials), strict=True):
            usual_outcomes = usual_outcomes or outcomes
            label = "".join(f"{name} = {value:g}" for name, value in trial.items()) or "usual"
            print(f"| {label} | {_cells(outcomes, usual_outcomes)} |", flush=True)


if __name__ == "__main__":
    main()
