"""What a user would run in place of disredu on sets, points and boxes.

Each returns the chosen items and any bound. Building a peer's model is not part of its limit.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import KDTree

Answer = tuple[Any, float | None]


def greedy_sets(uses: Any, weights: Any) -> Answer:
    """The best of the orders by weight over 1, over the root of the size, and over the size."""
    packings = []
    for power in (0, 0.5, 1):
        is_used, chosen = np.zeros(uses.shape[1], bool), []
        for i in np.argsort(-weights / np.diff(uses.indptr) ** power):
            if not is_used[elements := uses.indices[uses.indptr[i] : uses.indptr[i + 1]]].any():
                is_used[elements] = True
                chosen.append(i)
        packings.append(chosen)
    return max(packings, key=lambda chosen: weights[chosen].sum()), None


def greedy_points(points: Any, radius: Any, weights: Any, rule: str = "euclidean") -> Answer:
    """`rule` is the metric, or "sum" for points that conflict within the sum of their radii."""
    if rule == "haversine":
        (x, y), (sin_x, sin_y) = np.cos(np.radians(points.T)), np.sin(np.radians(points.T))
        points, radius = np.c_[x * y, x * sin_y, sin_x], 2 * np.sin(radius / 6371 / 2)
    tree, is_barred, chosen = KDTree(points), np.zeros(len(points), bool), []
    largest = np.max(radius)
    for i in np.argsort(-weights):
        if is_barred[i]:
            continue
        chosen.append(i)
        if rule == "sum":
            near = np.array(tree.query_ball_point(points[i], radius[i] + largest))
            distances = np.linalg.norm(points[near] - points[i], axis=1)
            is_barred[near[distances <= radius[i] + radius[near]]] = True
        else:
            is_barred[tree.query_ball_point(points[i], radius)] = True
    return chosen, None


def greedy_boxes(boxes: Any, weights: Any, groups: Any = None) -> Answer:
    """On a grid whose cells are as large as the largest box."""
    low, high = np.hsplit(boxes, 2)
    cells = (boxes // np.tile((high - low).max(axis=0), 2)).astype(int).tolist()
    labels = range(len(boxes)) if groups is None else groups.tolist()
    rows, d, taken, chosen = boxes.tolist(), low.shape[1], set(), []
    grid: dict[tuple[int, ...], list[list[float]]] = defaultdict(list)
    for i in np.argsort(-weights).tolist():
        if labels[i] in taken:
            continue
        box, cell = rows[i], cells[i]
        covered = list(itertools.product(*({cell[k], cell[d + k]} for k in range(d))))
        others = (other for place in covered for other in grid[place])
        if not any(all(o[k] < box[d + k] and box[k] < o[d + k] for k in range(d)) for o in others):
            for place in covered:
                grid[place].append(box)
            taken.add(labels[i])
            chosen.append(i)
    return chosen, None


def _holders(uses: Any) -> list[list[int]]:
    columns = uses.tocsc()
    return [each.tolist() for each in np.split(columns.indices, columns.indptr[1:-1]) if len(each)]


def highs(uses: Any, weights: Any, limit: float) -> Answer:
    found = milp(
        -weights,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(uses.T, ub=1),
        options={"time_limit": limit},
    )
    bound = found.get("mip_dual_bound")
    return [] if found.x is None else np.flatnonzero(found.x > 0.5), bound and -bound


def cp_sat(uses: Any, weights: Any, limit: float) -> Answer:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in weights]
    for holders in _holders(uses):
        model.add_at_most_one(chosen[v] for v in holders)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, weights.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [], None
    return [v for v, each in enumerate(chosen) if solver.value(each)], solver.best_objective_bound
