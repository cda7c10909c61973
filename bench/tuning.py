"""Which tuning values matter: each at both ends of its range, beside its usual value.

Runs with no time limit repeat exactly, so any change is the value's doing. With no pattern, this
lists the values.
"""

from __future__ import annotations

import argparse
import logging
import multiprocessing
import re
import statistics
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import disredu
import items
from cases import Case
from disredu.runtime.mpi import core
from disredu.solving.studies import simulate
from hard import RESULTS
from hard_sets import SETS, load_set
from suite import load_suite

Loader = Callable[[], disredu.Graph]


class Outcome(NamedTuple):
    weight: float
    bound: float
    work: int
    seconds: float


def _loaders(name: str, folder: Path) -> list[Loader]:
    if name in SETS:
        return [hard.load for hard in load_set(name, folder)]
    if name == "suite":
        return [partial(disredu.read_graph, each.source) for each in load_suite(folder, None)]
    return [partial(items.graph_of, name)]


@cache
def _graphs(sets: tuple[str, ...], every: int, folder: Path) -> list[disredu.Graph]:
    return [load() for load in [each for name in sets for each in _loaders(name, folder)][::every]]


def _outcome(graph: disredu.Graph, case: Case) -> Outcome:
    if case.ranks > 1:
        settings = case.settings_for(graph.num_vertices, graph.num_edges)
        weight, counts, bound = simulate(graph, case.ranks, **settings)
        return Outcome(weight, bound or 0, counts["busiest_work"], 0)
    result = disredu.solve(graph, algorithm=case.solver, **case.settings)
    work, seconds = result.report["busiest_rank"]["work"], result.report["seconds"]["solve"]
    return Outcome(result.weight, result.upper_bound or 0, work, seconds)


def _outcomes(values: dict[str, float], arguments: argparse.Namespace) -> list[Outcome]:
    logging.disable(logging.WARNING)
    core.solve.tune(values)
    graphs = _graphs(tuple(arguments.sets), arguments.every, arguments.cache)
    return [_outcome(graph, arguments.case) for graph in graphs]


def _cells(own: list[Outcome], usual: list[Outcome]) -> str:
    pairs = list(zip(own, usual, strict=True))
    cells = [sum(a[:2] != b[:2] for a, b in pairs), sum(each.weight == each.bound for each in own)]
    ratios = ([a[i] / b[i] for a, b in pairs if a[i] and b[i]] for i in range(len(Outcome._fields)))
    means = (f"{statistics.geometric_mean(each):.4f}" if each else "" for each in ratios)
    return " | ".join([*map(str, cells), *means])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("values", nargs="?", help="a regular expression that their names must match")
    add("--sets", nargs="+", default=SETS, help="of hard.py, `suite`, or problems of items.py")
    add("--every", type=int, default=1, help="take one graph in this many")
    case_help = "as in run.py, such as RnPA@32 or auto,time_limit=2. Ranks are simulated"
    add("--case", type=Case, default=f"auto,search_budget={2**26}", help=case_help)
    add("--jobs", type=int, default=1, help="runs at one time")
    add("--cache", type=Path, default=RESULTS / "graphs", help="folder of generated graphs")
    arguments = parser.parse_args()
    table = core.solve.tunables()
    if arguments.values is None:
        for name, (usual, least, most, meaning) in table.items():
            print(f"{name} = {usual:g} ({least:g} to {most:g}): {meaning}")
        return
    arguments.cache.mkdir(parents=True, exist_ok=True)
    # Generated files are written here, so that no two jobs write one.
    for name in arguments.sets:
        _loaders(name, arguments.cache)
    trials: list[dict[str, float]] = [{}]
    for name, (_, least, most, _) in table.items():
        trials += [{name: end} for end in (least, most) if re.search(arguments.values, name)]
    print("| value | graphs changed | proved | weight | bound | work | time |\n|---|" + "--:|" * 6)
    with multiprocessing.Pool(arguments.jobs) as pool:
        usual_outcomes: list[Outcome] = []
        runs = pool.imap(partial(_outcomes, arguments=arguments), trials)
        for trial, outcomes in zip(trials, runs, strict=True):
            usual_outcomes = usual_outcomes or outcomes
            label = "".join(f"{name} = {value:g}" for name, value in trial.items()) or "usual"
            print(f"| {label} | {_cells(outcomes, usual_outcomes)} |", flush=True)


if __name__ == "__main__":
    main()
