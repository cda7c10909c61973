"""Limits beside HiGHS, updates beside a new solve, and several sets beside one."""

from __future__ import annotations

import argparse
import runpy
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import coo_array, triu

import disredu
from suite import data_folder

_Value = TypeVar("_Value")


def timed(call: Callable[[], _Value], repeats: int = 1) -> tuple[_Value, float]:
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        value = call()
        seconds.append(time.perf_counter() - started)
    return value, statistics.median(seconds)


def _highs(graph: disredu.Graph, costs: Any, budget: float) -> float:
    matrix, weights = graph.to_scipy() or (None, np.zeros(0))
    ends = np.ravel(triu(matrix).nonzero(), "F")
    edges = coo_array(
        (np.ones(len(ends)), (np.arange(len(ends)) // 2, ends)), (len(ends) // 2, len(costs))
    )
    rows = [LinearConstraint(edges, ub=1), LinearConstraint(costs, ub=budget)]
    options = {"mip_rel_gap": 0, "time_limit": 60}
    found = milp(-weights, constraints=rows, integrality=1, bounds=Bounds(0, 1), options=options)
    return float(-found.fun)


def limits(seed: int) -> None:
    """The 5,000 largest cities, 100 km apart."""
    points, people, _ = runpy.run_path(str(data_folder() / "native/instances.py"))["cities"]()
    largest = np.argsort(-people, kind="stable")[:5000]
    people, random = people[largest], np.random.default_rng(seed)
    graph = disredu.Graph.from_points(points[largest], 100, people, metric="haversine")
    costs_of = {
        "max_size=500": np.ones(5000, int),
        "random costs": random.integers(1, 101, 5000),
        "costs like the root of the weight": np.sqrt(people) * random.uniform(0.8, 1.2, 5000),
        "costs near the weight": people + 100_000,
    }
    for name, costs in costs_of.items():
        is_size, budget = name.startswith("max"), costs.sum() // 10
        posed = {"max_size": 500} if is_size else {"costs": costs, "budget": budget}
        best, theirs = timed(partial(_highs, graph, costs, budget))
        result, ours = timed(partial(disredu.solve, graph, time_limit=theirs / 10, **posed))
        print(
            f"{name}: {result.weight / best:.6f} of HiGHS's weight in {ours / theirs:.3f} of its "
            f"{theirs:.1f} s; proved: {result.optimal}"
        )


def near(seed: int) -> None:
    """100 new weights in a geometric graph of 2^20 vertices."""
    graph, random = disredu.generate("rgg2d;N=20;M=22", seed=seed), np.random.default_rng(seed)
    weights = graph.weights.copy()
    weights[random.choice(len(weights), 100, replace=False)] = random.integers(1, 201, 100)
    changed = graph.with_weights(weights)
    for algorithm in "auto", "RnPA":
        solver = disredu.Solver(algorithm=algorithm)
        old = solver.solve(graph)
        new, anew = timed(partial(solver.solve, changed))
        checking = timed(partial(disredu.verify, changed, new))[1]
        print(f"{algorithm}: a new solve changes {(new.local_mask ^ old.local_mask).sum()}")
        for form, earlier in ("result", old), ("mask", old.local_mask):
            result, seconds = timed(partial(solver.solve, changed, near=earlier), 3)
            print(
                f"  near a {form}: {(result.local_mask ^ old.local_mask).sum()} changes, "
                f"{result.weight / new.weight:.6f} of its weight, {seconds / anew:.3f} of its "
                f"{anew:.2f} s, {seconds / checking:.1f} verifications"
            )


def crowded(seed: int) -> None:
    """100 new weights among 500,000 crowded points, under a limit that the update does not need."""
    points, weights = runpy.run_path(str(data_folder() / "native/instances.py"))["clustered"]()
    graph, random = disredu.Graph.from_points(points, 6, weights), np.random.default_rng(seed)
    old, changed = disredu.solve(graph, time_limit=4), weights.copy()
    changed[random.choice(len(weights), 100, replace=False)] = random.integers(1, 101, 100)
    update = partial(disredu.solve, graph.with_weights(changed), near=old, time_limit=10)
    result, seconds = timed(update)
    print(f"{(result.local_mask ^ old.local_mask).sum()} changes in {seconds:.2f} s")


def columns(seed: int) -> None:
    """Sets above 0.9 of the optimum, and the proof that none is above the optimum."""
    random, solver = np.random.default_rng(seed), disredu.Solver()
    for count, density in (100, 0.5), (250, 0.9), (150, 0.1), (5000, 0.001):
        edges = np.argwhere(np.triu(random.random((count, count)) < density, 1))
        graph = disredu.Graph.from_edges(edges, random.integers(1, 10**6, count))
        best, solving = timed(partial(solver.solve, graph), 3)
        one, five = (
            timed(partial(solver.sets_above, graph, 0.9 * best.weight, k), 21) for k in (1, 5)
        )
        none, proving = timed(partial(solver.sets_above, graph, best.weight, 1))
        print(
            f"G({count}, {density}): {len(five[0])} sets take {five[1] / one[1]:.2f} of one's "
            f"{1000 * one[1]:.2f} ms; none left: {none.exhausted}, in {proving / solving:.2f} of a "
            f"solve's {1000 * solving:.1f} ms"
        )


def assignment(seed: int) -> None:
    """The 20 best ways to match 20 tracks to 20 detections."""
    random = np.random.default_rng(seed)
    cells = [(row, 20 + column) for row in range(20) for column in range(20)]
    for name, scores in {
        "1..100": random.integers(1, 101, 400),
        "1..10^6": random.integers(1, 10**6, 400),
        "1000..1100": random.integers(1000, 1101, 400),
        "fractions": random.random(400),
    }.items():
        graph = disredu.Graph.from_sets(cells, scores)
        results, seconds = timed(partial(disredu.Solver().best_sets, graph, 20))
        table = scores.reshape(20, 20)
        best = table[linear_sum_assignment(table, maximize=True)].sum()
        proved = sum(each.rank_proved for each in results)
        print(
            f"scores {name}: {proved} proved in {seconds:.3f} s; "
            f"the first has {results[0].weight / best:.6f} of SciPy's weight"
        )


def main() -> None:
    studies = {each.__name__: each for each in (limits, near, crowded, columns, assignment)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(studies), help=", ".join(studies))
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name in arguments.studies:
        studies[name](arguments.seed)


if __name__ == "__main__":
    main()
