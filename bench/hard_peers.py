"""The specialists that disredu is compared with on graphs that do not reduce."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import disredu


@dataclass
class Attempt:
    """One solver's run on one graph. `seconds` is the time to its proof, if it has one."""

    weight: float | None
    seconds: float
    optimal: bool = False
    bound: float | None = None
    steps_per_second: dict[str, float] = field(default_factory=dict)
    history: list[list[float]] = field(default_factory=list)


def verified_weight(graph: disredu.Graph, vertices: Any) -> float:
    mask = np.zeros(graph.num_vertices, bool)
    mask[np.asarray(vertices, int)] = True
    verdict = disredu.verify(graph, mask)
    if not verdict.independent:
        raise RuntimeError(f"a peer chose the adjacent vertices {verdict.conflict}")
    return verdict.weight


def _whole_weights(graph: disredu.Graph) -> tuple[list[int], float]:
    """Return integer weights, and what one unit of them is."""
    scale = 1 if graph.scale.integral else 10**6
    return [round(weight * scale) for weight in graph.weights.tolist()], 1 / scale


def chils(graph: disredu.Graph, limit: float, seed: int) -> Attempt:
    import chszlablib

    offsets, neighbours, _ = graph.local_csr()
    arrays = map(np.array, (offsets, neighbours, _whole_weights(graph)[0]))
    theirs = chszlablib.Graph.from_csr(*arrays)
    started = time.perf_counter()
    found = chszlablib.IndependenceProblems.chils(theirs, time_limit=limit, seed=seed)
    seconds = time.perf_counter() - started
    return Attempt(verified_weight(graph, found.vertices), seconds)


def _greedy_cliques(graph: disredu.Graph) -> list[list[int]]:
    """Return cliques that hold every edge. A set of vertices is the bits of an integer."""
    offsets, neighbours, _ = graph.local_csr()
    rows = [sum(1 << u for u in row.tolist()) for row in np.split(neighbours, offsets[1:-1])]
    uncovered, cliques = list(rows), []
    for v in range(len(rows)):
        while uncovered[v]:
            clique, candidates = [v], rows[v]
            while candidates:
                clique.append((candidates & uncovered[v] or candidates).bit_length() - 1)
                candidates &= rows[clique[-1]]
            members = sum(1 << u for u in clique)
            for u in clique:
                uncovered[u] &= ~members
            cliques.append(clique)
    return cliques


def cp_sat(graph: disredu.Graph, limit: float, seed: int) -> Attempt:
    """One worker. Finding the cliques is not timed."""
    from ortools.sat.python import cp_model

    weights, unit = _whole_weights(graph)
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in weights]
    for clique in _greedy_cliques(graph):
        model.add_at_most_one(chosen[v] for v in clique)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, weights))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Attempt(None, solver.wall_time)
    weight = verified_weight(graph, [v for v, each in enumerate(chosen) if solver.value(each)])
    bound = solver.best_objective_bound * unit
    return Attempt(weight, solver.wall_time, status == cp_model.OPTIMAL, bound)


def program(path: Path, graph: disredu.Graph, limit: float, seed: int) -> Attempt:
    """Run `path GRAPH SECONDS SEED`, where the graph is weighted METIS.

    It prints a JSON object with `seconds`, and with any of `optimal`, `steps`, and `vertices`
    counted from 0. A program that gives no set may give its `weight`, which is taken on trust.
    """
    with tempfile.TemporaryDirectory() as folder:
        graph.write(file := Path(folder, "peer.graph"))
        found = json.loads(subprocess.check_output([path.resolve(), file, str(limit), str(seed)]))
    weight = (
        verified_weight(graph, found["vertices"]) if "vertices" in found else found.get("weight")
    )
    rate = {"steps": found["steps"] / found["seconds"]} if "steps" in found else {}
    return Attempt(weight, found["seconds"], found.get("optimal", False), steps_per_second=rate)
