"""Times every feature with its defaults, from Python and from the command, in new processes.

Usage: python bench/calls.py ITEMS [FEATURE ...]
"""

from __future__ import annotations

import contextlib
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import disredu
from disredu import Graph, Solver, solve

# All pairs of vectors are compared, so there are fewer of them.
_MOST_VECTORS = 20_000
_POINTS = "items.csv --weight-column w --points x,y"
_NEAR = f"{_POINTS} --radius 1"


def points(items: Any, weights: str = "w") -> Graph:
    return Graph.from_points(items[["x", "y"]], 1, items[weights])


def _words(items: Any) -> Any:
    return solve(Graph.from_strings(items.word[:_MOST_VECTORS], 2))


def _near(items: Any) -> Any:
    return solve(points(items, "changed"), near=np.loadtxt("old.txt", bool))


# The call gets the table, which is in memory already.
FEATURES: dict[str, tuple[Callable[[Any], Any], str]] = {
    "graph": (lambda _: solve("g.graph"), "g.graph"),
    "clique": (lambda _: solve("g.graph", problem="clique"), "g.graph --problem clique"),
    "cover": (lambda _: solve("g.graph", problem="vertex_cover"), "g.graph --problem vertex-cover"),
    "kernel": (lambda _: Solver().reduce("g.graph"), "g.graph -a DisReduA --rules strong"),
    "five best": (lambda _: Solver().best_sets("g.graph", 5)[0], "g.graph --solutions 5"),
    "sets": (lambda _: solve("s.sets"), "s.sets"),
    "points": (lambda t: solve(points(t)), _NEAR),
    "radii": (
        lambda t: solve(Graph.from_points(t[["x", "y"]], t.r, t.w, combine="sum")),
        f"{_POINTS} --radius-column r --combine sum",
    ),
    "boxes": (
        lambda t: solve(Graph.from_boxes(t[["x", "y", "x1", "y1"]], t.w, closed=True)),
        "items.csv --weight-column w --boxes x,y,x1,y1 --closed",
    ),
    "intervals": (
        lambda t: solve(Graph.from_boxes(t[["x", "x1"]], t.w)),
        "items.csv --weight-column w --boxes x,x1",
    ),
    "vectors": (
        lambda _: solve(Graph.from_vectors(np.load("v.npy"), 0.9)),
        "v.npy --similarity 0.9",
    ),
    "words": (_words, "words.csv --strings word --mismatches 2"),
    "existing": (lambda t: solve(points(t), existing=range(10)), f"{_NEAR} --existing ten.txt"),
    "size limit": (lambda t: solve(points(t), max_size=10), f"{_NEAR} --max-size 10"),
    "budget": (
        lambda t: solve(points(t), costs=t.cost, budget=len(t) // 10),
        f"{_NEAR} --cost-column cost --budget {{tenth}}",
    ),
    "priority": (lambda t: solve(points(t), priority=t.cost), f"{_NEAR} --priority-column cost"),
    "near": (_near, "items.csv --weight-column changed --points x,y --radius 1 --near old.txt"),
    "verify": (
        lambda t: disredu.verify(points(t), np.loadtxt("old.txt", bool)),
        f"{_NEAR} --verify old.txt",
    ),
    "spread": (
        lambda t: disredu.spread(t[["x", "y"]], 20),
        "items.csv --points x,y --spread 20",
    ),
}


def _write_inputs(count: int) -> None:
    """Points lie in clusters, and each conflicts with about 25 others."""
    random = np.random.default_rng(7)
    centres = random.uniform(0, count**0.5 / 2, (count // 500 + 1, 2))
    x, y = (centres[random.integers(len(centres), size=count)] + random.normal(0, 3, (count, 2))).T
    items = pd.DataFrame({"x": x, "y": y, "x1": x + random.uniform(0.5, 2, count), "y1": y + 0.5})
    items["r"], items["w"] = random.uniform(0.3, 0.7, count), random.integers(1, 100, count)
    items["cost"] = random.integers(1, 20, count)
    items["changed"] = items.w + 200 * (np.arange(count) < count // 2000 + 1)
    items["word"] = list(map("".join, random.choice(list("ACGT"), (count, 10))))
    items.round(4).to_csv("items.csv", index=False)
    items[["word"]][:_MOST_VECTORS].to_csv("words.csv", index=False)
    Path("ten.txt").write_text("".join(f"{row + 1}\n" for row in range(10)))
    solve(points(items.round(4)), algorithm="RnPA").write("old.txt")
    disredu.generate("rgg2d", n=count, avg_degree=10, seed=7).write("g.graph")
    np.savetxt("s.sets", np.c_[items.w, random.integers(count // 2, size=(count, 4))], "%d")
    topics = random.normal(size=(min(count, _MOST_VECTORS) // 4, 128)).repeat(4, axis=0)
    np.save("v.npy", (topics + random.normal(0, 0.33, topics.shape)).astype(np.float32))


def _time_in_python(name: str) -> tuple[float, str]:
    items = pd.read_csv("items.csv")
    solve(points(items[:3]))
    started = time.perf_counter()
    outcome = FEATURES[name][0](items)
    seconds, gap = time.perf_counter() - started, getattr(outcome, "gap", None)
    return seconds, "proved" if getattr(outcome, "optimal", False) else f"{gap:.1%}" if gap else ""


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(function, arguments)


def seconds_of(*arguments: str) -> float:
    """Return the time of a new Python process."""
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True)
    return time.perf_counter() - started


def main(count: int, names: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        in_new_process(_write_inputs, count)
        print("| feature | Python | command | gap |")
        for name in names or FEATURES:
            seconds, gap = in_new_process(_time_in_python, name)
            flags = FEATURES[name][1].format(tenth=count // 10).split()
            command = seconds_of("-m", "disredu", *flags, "--quiet")
            print(f"| {name} | {seconds:.3g} | {command:.3g} | {gap} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
