"""Sets, points and boxes, beside greedy and other solvers. Each run has a new process.

A run is greedy, highs, cp_sat, or disredu's settings, such as time_limit=5,threads=2.
With @8 after those, that many ranks share the cores.
"""

from __future__ import annotations

import argparse
import ast
import json
import pickle
import resource
import runpy
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import disredu
import item_peers
from disredu.runtime.launch import find_mpiexec, launch_environment
from disredu.runtime.memory import peak_resident_bytes
from disredu.runtime.peers import launched_place
from suite import data_folder

PROBLEMS = ["routes:100000:10000", "routes:500000:10000", "routes:500000:1000"]
PROBLEMS += ["auction:100000:10000", "cities:100", "cities:300", "clustered:500000:6"]
PROBLEMS += ["labels:9", "labels:6", "turbines:300", "uniform:50000:0.05", "raster:200:4.999"]
# A peer is ended if it needs more than these.
PATIENCE_SECONDS = 60
PEER_BYTES = 8 << 30


def _make(name: str) -> tuple[str, dict[str, Any]]:
    """Return the kind of items, and the arguments of its constructor."""
    makers = runpy.run_path(str(data_folder() / "native/instances.py"))
    family, *words = name.split(":")
    numbers = list(map(ast.literal_eval, words))
    if family == "cities":
        points, weights, _ = makers["cities"]()
        arguments = {"points": points, "radius": numbers[0], "weights": weights}
        return "points", arguments | {"metric": "haversine"}
    if family == "clustered":
        points, weights = makers["clustered"](numbers[0], *numbers[2:])
        return "points", {"points": points, "radius": numbers[1], "weights": weights}
    if family == "labels":
        values = makers["label_boxes"](*numbers)
        return "boxes", dict(zip(("boxes", "weights", "groups"), values, strict=True))
    if family == "turbines":
        values = dict(
            zip(("points", "radius", "weights"), makers["turbines"](*numbers), strict=True)
        )
        return "points", values | {"combine": "sum"}
    if family in ("uniform", "raster"):
        count, radius, seed = (*numbers, 1)[:3]
        points = np.random.default_rng(seed).random((count, 2))
        points = points if family == "uniform" else np.argwhere(np.ones((count, count)))
        return "points", {"points": points, "radius": radius, "weights": np.ones(len(points), int)}
    if family == "intervals":
        starts, lengths, weights = np.random.default_rng(1).random((3, numbers[0]))
        boxes = np.c_[starts, starts + lengths / 100]
        return "boxes", {"boxes": boxes, "weights": (1e6 * lengths * weights).astype(int)}
    return "sets", dict(zip(("sets", "weights"), makers["packing"](family, *numbers), strict=True))


def graph_of(name: str) -> disredu.Graph:
    kind, arguments = _make(name)
    build: Callable[..., disredu.Graph] = getattr(disredu.Graph, f"from_{kind}")
    return build(**arguments)


def _measure(path: Path, run: str, limit: float) -> None:
    kind, arguments = pickle.loads(path.read_bytes())
    build: Callable[..., disredu.Graph] = getattr(disredu.Graph, f"from_{kind}")
    Path("/proc/self/clear_refs").write_text("5")
    before, started = peak_resident_bytes(), time.perf_counter()
    if run == "greedy" or hasattr(item_peers, run):
        resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
        peer = getattr(item_peers, f"greedy_{kind}" if run == "greedy" else run)
        chosen, bound = peer(*arguments.values(), *[limit] * (run != "greedy"))
        built, ended, peak = started, time.perf_counter(), peak_resident_bytes()
        verdict = disredu.verify(
            build(**arguments), np.isin(range(len(arguments["weights"])), chosen)
        )
        weight = verdict.weight if verdict.valid else 0
    else:
        settings: dict[str, Any] = {
            name: ast.literal_eval(value) if value[0].isdigit() else value
            for name, value in (each.split("=") for each in run.split(","))
        }
        graph = build(**arguments)
        built = time.perf_counter()
        result = disredu.solve(graph, **settings)
        ended, peak = time.perf_counter(), peak_resident_bytes()
        weight, bound = result.weight, result.upper_bound
        if launched_place()[0] > 0:
            return
    print(
        "\n" + json.dumps([weight, bound, built - started, ended - built, (peak - before) / 2**20])
    )


def _outcome(path: Path, run: str, limit: float) -> list[Any] | None:
    run, _, ranks = run.partition("@")
    command = [sys.executable, __file__, "--child", str(path), "--runs", run, f"--limit={limit}"]
    if ranks:
        command = [find_mpiexec(), "-n", ranks, *command]
    try:
        printed = subprocess.check_output(
            command,
            env=launch_environment(int(ranks or 1)) | {"OMP_NUM_THREADS": "1"},
            timeout=PATIENCE_SECONDS if hasattr(item_peers, run) else None,
        )
    except subprocess.SubprocessError:
        if not hasattr(item_peers, run):
            raise
        return None
    return list(json.loads(printed.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=PROBLEMS)
    parser.add_argument("--runs", nargs="+", default=["greedy", "time_limit=1", "time_limit=10"])
    parser.add_argument("--limit", type=float, default=10, help="of the other solvers")
    parser.add_argument("--cache", type=Path, default=Path(__file__).parent / "results/graphs")
    parser.add_argument("--child", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        _measure(arguments.child, arguments.runs[0], arguments.limit)
        return
    arguments.cache.mkdir(parents=True, exist_ok=True)
    print("| problem | run | weight | over the first run's | bound | building | solving | MiB |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for name in arguments.problems:
        if not (path := arguments.cache / f"{name}.pickle").exists():
            path.write_bytes(pickle.dumps(_make(name)))
        first = None
        for run in arguments.runs:
            if (outcome := _outcome(path, run, arguments.limit)) is None:
                print(f"| {name} | {run} | no answer |", flush=True)
                continue
            weight, bound, building, solving, mebibytes = outcome
            first = first or weight
            print(
                f"| {name} | {run} | {weight:,} | {weight / (first or 1):.4f} "
                f"| {f'{bound:,.0f}' if bound else ''} | {building:.2f} s | {solving:.2f} s "
                f"| {mebibytes:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
