"""The promise of time: each kind of problem and each feature, small and large, at five limits.

The limits are twice GA's time, 1.3 times RnPA's, and 2, 4 and 8 times the larger of those two. A
cell has the weight over RnPA's, and a letter for each promise that the run has broken:

    T  it took more than 5% plus 0.2 s beyond its limit
    G  it is below GA, though it had twice GA's time
    R  it is below RnPA, though it had 1.3 times RnPA's time
    M  it is more than 0.3% below a run with less time

For `spread` a cell has the distance, and a run with a limit of 0 stands for both quick solvers.
The last column is the time with no limit, over that of the same graph with no feature.
"""

from __future__ import annotations

import argparse
import functools
import re
import runpy
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import disredu
from disredu import Graph
from suite import data_folder

SHARE, SECONDS, LOSS = 0.05, 0.2, 0.003
FACTORS = (2, 4, 8)
# Solves a graph under these settings, and returns the weight of the set.
Call = Callable[..., float]


@functools.cache
def _native() -> dict[str, Any]:
    return runpy.run_path(str(data_folder() / "native/instances.py"))


def _turbines(side: int) -> Graph:
    places, radii, yields = _native()["turbines"](side)
    return Graph.from_edges(_native()["overlapping"](places, radii), yields)


def _bars(count: int) -> Graph:
    low = np.arange(count // 2)
    across = np.c_[0 * low, low, 0 * low + len(low), low + 0.5]
    weights = np.random.default_rng(0).integers(1, 201, 2 * len(low))
    return Graph.from_boxes(np.r_[across, across[:, [1, 0, 3, 2]]], weights)


def _cloud(count: int) -> Graph:
    random = np.random.default_rng(0)
    return Graph.from_points(random.random((count, 2)), 0.05, random.integers(1, 201, count))


def _radii(count: int) -> Graph:
    random = np.random.default_rng(0)
    radii = np.minimum((1 + random.pareto(1.2, count)) / 1000, 0.5)
    return Graph.from_points(random.random((count, 2)), radii, random.integers(1, 201, count))


def _vectors(count: int) -> Graph:
    random = np.random.default_rng(0)
    vectors = random.normal(size=(6, 128)).repeat(count // 6, axis=0)
    vectors += random.normal(size=vectors.shape) / 3
    return Graph.from_vectors(np.float32(vectors), 0.9, random.integers(1, 201, count))


def _shuffled(bits: int) -> Graph:
    random = np.random.default_rng(0)
    places = random.random((2**bits, 2))
    radii = np.full(len(places), np.sqrt(4 / np.pi / len(places)))
    edges = _native()["overlapping"](places, radii)
    return Graph.from_edges(edges, random.integers(1, 201, len(places)))


@functools.lru_cache(maxsize=1)
def _graph(kind: str, is_large: bool) -> Graph:
    bits = 18 if is_large else 14
    makers: dict[str, Callable[[], Graph]] = {
        "geometric": lambda: disredu.generate(f"rgg2d;N={bits};M={bits + 3}"),
        "random": lambda: disredu.generate(f"gnm;N={bits};M={bits + 3}"),
        "hyperbolic": lambda: disredu.generate(f"rhg;N={bits + 3};M={bits + 6}"),
        "shuffled": lambda: _shuffled(bits + 1),
        "dense": lambda: disredu.generate("gnm;N=14;M=22" if is_large else "gnm;N=10;M=17"),
        "turbines": lambda: _turbines(300 if is_large else 80),
        "sets": lambda: Graph.from_sets(
            *_native()["packing"]("routes", 200_000 if is_large else 20_000, 1000)
        ),
        "points": lambda: _cloud(300_000 if is_large else 50_000),
        "radii": lambda: _radii(200_000 if is_large else 20_000),
        "vectors": lambda: _vectors(60_000 if is_large else 6_000),
        "bars": lambda: _bars(100_000 if is_large else 20_000),
    }
    return makers[kind]()


def _spread(kind: str, is_large: bool) -> Call:
    sizes = {"plane": (10**6, 2, 100_000), "space": (200_000, 20, 2000)}
    count, dimension, k = sizes[kind]
    share = 1 if is_large else 10
    points = np.random.default_rng(0).random((count // share, dimension))

    def call(algorithm: str | None = None, **settings: Any) -> float:
        settings |= {"time_limit": 0} if algorithm else {}
        return float(disredu.spread(points, k // share, **settings).report["distance"])

    return call


def _feature(name: str, graph: Graph) -> Call:
    random, count = np.random.default_rng(0), graph.num_vertices
    greedy = disredu.solve(graph, algorithm="GA")
    costs = random.integers(1, 101, count)
    arguments: dict[str, dict[str, Any]] = {
        "clique": {"problem": "clique"},
        "cover": {"problem": "vertex_cover"},
        "forced": {"include": greedy.local_mask & (random.random(count) < 0.2)},
        "initial": {"initial": greedy},
        "max_size": {"max_size": greedy.size // 2},
        "budget": {"costs": costs, "budget": int(costs[greedy.local_mask].sum()) // 3},
        "priority": {"priority": costs},
        "near": {"near": random.random(count) < 0.5},
    }

    def call(**settings: Any) -> float:
        if name == "best_sets":
            return disredu.Solver(**settings).best_sets(graph, 5)[0].weight
        if name == "sets_above":
            # Out of reach of the quick solvers, so only the time counts.
            disredu.Solver(**settings).sets_above(graph, 1.3 * greedy.weight, 5)
            return 1
        if name == "certify":
            with tempfile.NamedTemporaryFile() as file:
                disredu.Solver(**settings).certify(graph, file.name)
            return 1
        result = disredu.solve(graph, **arguments.get(name, {}), **settings)
        return graph.weights.sum() - result.weight if name == "cover" else result.weight

    return call


FEATURES = [
    "forced",
    "initial",
    "max_size",
    "budget",
    "priority",
    "near",
    "best_sets",
    "sets_above",
    "certify",
]
TIMED_ONLY = ("sets_above", "certify")
KINDS = ("random", "hyperbolic", "shuffled", "turbines", "sets", "radii", "vectors", "bars")
ROWS = [(kind, "plain") for kind in KINDS]
ROWS += [("dense", "clique")]
ROWS += [("geometric", name) for name in ("plain", "cover", *FEATURES)]
ROWS += [("points", name) for name in ("plain", *FEATURES)]
ROWS += [("plane", "spread"), ("space", "spread")]


def _calls(kind: str, name: str, is_large: bool) -> tuple[Call, Call]:
    """Return the call of a row, and the one that times the quick solvers."""
    if name == "spread":
        return (_spread(kind, is_large),) * 2
    graph = _graph(kind, is_large)
    call = _feature(name, graph)
    # With no limit, the quick solvers would spend a whole budget on a proof.
    return call, _feature("plain", graph) if name in ("best_sets", *TIMED_ONLY) else call


def _timed(call: Call, **settings: Any) -> tuple[float, float]:
    started = time.perf_counter()
    weight = call(**settings)
    return time.perf_counter() - started, weight


def _cells(call: Call, quick: Call, threads: int) -> list[str]:
    (greedy_time, greedy), (peel_time, peeled) = (
        _timed(quick, algorithm=name, threads=threads) for name in ("GA", "RnPA")
    )
    first, second = 2 * greedy_time, 1.3 * peel_time
    cells, best = [f"{greedy_time:.2f}", f"{peel_time:.2f}"], 0.0
    limits = [first, second, *(factor * max(first, second) for factor in FACTORS)]
    outcomes = {limit: _timed(call, time_limit=limit, threads=threads) for limit in limits}
    for limit in limits:
        seconds, weight = outcomes[limit]
        best = max((each for at, (_, each) in outcomes.items() if at < limit), default=0)
        broken = {
            "T": seconds > (1 + SHARE) * limit + SECONDS,
            "G": limit >= first and weight < greedy,
            "R": limit >= second and weight < peeled,
            "M": weight < (1 - LOSS) * best,
        }
        letters = "".join(letter for letter, is_broken in broken.items() if is_broken)
        cells.append(f"{weight / peeled:.3f} {letters}".strip())
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--rows", default="", help="a regular expression for 'kind feature'")
    add("--sizes", nargs="+", default=["small", "large"], choices=["small", "large"])
    add("--threads", nargs="+", type=int, default=[1, 2])
    add("--no-default", action="store_true", help="leave out the runs with no limit")
    arguments = parser.parse_args()
    print("| problem | size | threads | GA, s | RnPA, s | 2 GA | 1.3 RnPA | x2 | x4 | x8 | none |")
    print("|---|---|--:|--:|--:|---|---|---|---|---|--:|")
    broken, plain_seconds = 0, dict[tuple[str, str, int], float]()
    for size in arguments.sizes:
        for kind, name in (row for row in ROWS if re.search(arguments.rows, " ".join(row))):
            call, quick = _calls(kind, name, size == "large")
            for threads in arguments.threads:
                cells = _cells(call, quick, threads)
                if name in TIMED_ONLY:
                    cells[2:] = ["T" if "T" in cell else "kept" for cell in cells[2:]]
                broken += sum(bool(re.search("[TGRM]", cell)) for cell in cells)
                default = ""
                if not arguments.no_default:
                    seconds = _timed(call, threads=threads)[0]
                    default = (
                        f"{seconds / plain_seconds.setdefault((kind, size, threads), seconds):.1f}"
                    )
                row = [f"{kind}, {name}", size, str(threads), *cells, default]
                print(f"| {' | '.join(row)} |", flush=True)
    print(f"{broken} runs broke a promise")
    sys.exit(broken > 0)


if __name__ == "__main__":
    main()
