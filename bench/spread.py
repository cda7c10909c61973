"""The k points furthest apart, beside published optima and beside bisection with solve().

Each figure is a whole call from the user's array, in a new process.
Usage: python bench/spread.py optima [SECONDS [THREADS [SEED]]]     needs DISREDU_DATA
       python bench/spread.py POINTS.npy METRIC K SECONDS [THREADS [SEED]]
"""

import csv
import lzma
import multiprocessing
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import disredu

_BISECTION_STEPS = 8


class _Outcome(NamedTuple):
    seconds: float
    distance: float
    bound: float
    optimal: bool


def _in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(function, arguments)


def _ours(points: Any, metric: str, k: int, seconds: float, threads: int, seed: int) -> _Outcome:
    started = time.perf_counter()
    result: Any = disredu.spread(
        points, k, metric=metric, time_limit=seconds, threads=threads, seed=seed
    )
    elapsed = time.perf_counter() - started
    return _Outcome(elapsed, result.distance, result.distance_bound, result.optimal)


def _bisection(points: Any, metric: str, k: int, seconds: float, low: float) -> tuple[float, float]:
    """What a user would write, given farthest-first's distance to start from."""
    started, high = time.perf_counter(), 2 * low
    for _ in range(_BISECTION_STEPS):
        radius = (low + high) / 2
        graph = disredu.Graph.from_points(points, radius, metric=metric)
        fits = disredu.solve(graph, time_limit=seconds / _BISECTION_STEPS, target=k).size >= k
        low, high = (radius, high) if fits else (low, radius)
    return time.perf_counter() - started, low


def _farthest_first(points: Any, metric: str, k: int) -> Any:
    return disredu.spread(points, k, metric=metric, search_budget=0).distance


def _read_tsplib(path: Path) -> Any:
    rows = lzma.decompress(path.read_bytes()).decode().split("NODE_COORD_SECTION")[1]
    return np.array(rows.replace("EOF", "").split(), float).reshape(-1, 3)[:, 1:]


def optima(seconds: str = "10", threads: str = "1", seed: str = "0") -> None:
    folder = Path(os.environ["DISREDU_DATA"]) / "spread"
    solved: list[tuple[_Outcome, int]] = []
    still_open: list[tuple[_Outcome, int]] = []
    for case in csv.DictReader((folder / "optima.tsv").read_text().splitlines(), delimiter="\t"):
        points, k = _read_tsplib(folder / case["file"]), int(case["k"])
        own = _in_new_process(
            _ours, points, "euclidean", k, float(seconds), int(threads), int(seed)
        )
        lower, upper = int(case["lower"]), int(case["upper"])
        # The published distances are rounded.
        if own.bound < lower - 0.5 or own.distance > upper + 0.5:
            sys.exit(f"{case} contradicts {own}")
        print(
            f"{case['file']:<17} k={k:<3} published {lower} to {upper}: {own.distance:.2f} to "
            f"{own.bound:.2f} in {own.seconds:.2f} s",
            flush=True,
        )
        (solved if lower == upper else still_open).append((own, lower))
    for name, runs in ("solved", solved), ("open", still_open):
        times = [own.seconds for own, _ in runs]
        print(
            f"{len(runs)} {name} cases: {sum(own.optimal for own, _ in runs)} proved, "
            f"{sum(own.distance >= lower - 0.5 for own, lower in runs)} reach the lower bound, "
            f"least ratio {min(own.distance / lower for own, lower in runs):.4f}, "
            f"median {statistics.median(times):.2f} s, longest {max(times):.2f} s, "
            f"in all {sum(times):.1f} s"
        )


def beside_bisection(
    path: str, metric: str, k: str, seconds: str, threads: str = "1", seed: str = "0"
) -> None:
    problem = np.load(path), metric, int(k)
    first = _in_new_process(_farthest_first, *problem)
    elapsed, distance = _in_new_process(_bisection, *problem, float(seconds), first)
    own = _in_new_process(_ours, *problem, float(seconds), int(threads), int(seed))
    print(
        f"farthest-first {first:.5g}; bisection {distance:.5g} in {elapsed:.2f} s; "
        f"spread {own.distance:.5g} with the bound {own.bound:.5g} in {own.seconds:.2f} s"
    )


if __name__ == "__main__":
    # Importing is no part of a call. MPI is not started, so the processes may fork.
    disredu.spread([(0, 0)], 1)
    if sys.argv[1] == "optima":
        optima(*sys.argv[2:])
    else:
        beside_bisection(*sys.argv[1:])
