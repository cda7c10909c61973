"""Prices on spots, a radius for each point, closed boxes, and dense packings."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

import disredu
from disredu import Graph, InputError
from disredu.runtime.mpi import core
from problems import Problem, gathered

pytestmark = pytest.mark.ranks(1, 3)


def crowd(kind, count, seed):
    """Returns the graph, and the problem by the plainest test of all pairs."""
    random = np.random.default_rng(seed)
    places, weights = random.random((count, 2)), random.integers(1, 100, count)
    gaps = places[:, None] - places
    if kind == "labels":
        places = np.repeat(places[::4], 4, axis=0)
        groups, size = np.arange(count) // 4, np.array([0.3, 0.1])
        low = places - size * np.tile([(0, 0), (0, 1), (1, 0), (1, 1)], (count // 4, 1))
        high = low + size
        meet = ((low[:, None] < high) & (low < high[:, None])).all(axis=2)
        meet |= groups[:, None] == groups
        graph = Graph.from_boxes(np.c_[low, high], weights, groups=groups)
    elif kind == "points":
        meet, graph = np.hypot(*gaps.T) <= 0.25, Graph.from_points(places, 0.25, weights)
    else:
        radii = random.uniform(0.08, 0.16, count) * (2 if kind == "max" else 1)
        reach = (np.maximum if kind == "max" else np.add).outer(radii, radii)
        meet = np.hypot(*gaps.T) <= reach
        graph = Graph.from_points(places, radii, weights, combine=kind)
    return graph, Problem(np.argwhere(np.triu(meet, 1)), weights)


def optimum_of(problem, most=None):
    count, edges = len(problem.weights), problem.edges
    rows = csr_array((np.ones(edges.size), edges.ravel(), np.arange(0, edges.size + 1, 2)))
    rows.resize(len(edges), count)
    limits = [LinearConstraint(rows, ub=1), LinearConstraint(np.ones(count), ub=most or count)]
    exactly = {"mip_rel_gap": 0}
    found = milp(
        -problem.weights, constraints=limits, integrality=1, bounds=(0, 1), options=exactly
    )
    return round(-found.fun)


def bound_by(result, method):
    log = result.report["log"]
    return min(each["bound"] for each in log if each["method"] == method and "bound" in each)


@pytest.mark.parametrize("kind", ["points", "max", "sum", "labels"])
def test_prices_on_spots_bound_the_optimum_closely(comm, listing, tmp_path, kind):
    listing(1e-5)
    graph, problem = crowd(kind, 120, 0)
    optimum = comm.bcast(optimum_of(problem) if comm.rank == 0 else None)
    result = disredu.solve(graph, search_budget=10**7)
    problem.check(result)
    certified = disredu.Solver().certify(graph, tmp_path / "cliques")
    assert certified == disredu.verify_certificate(graph, tmp_path / "cliques")
    assert graph._unlisted is not None and graph._unlisted._rows is None
    assert result.weight <= optimum <= min(result.upper_bound, certified)
    # No clique crosses a border between ranks.
    closely = 1.05 if comm.size == 1 else 1.6
    assert max(bound_by(result, "prices"), certified) <= closely * optimum


@pytest.mark.ranks(1)
def test_a_limit_uses_that_bound(comm, listing):
    listing(1e-3)
    graph, problem = crowd("points", 1000, 1)
    limited = disredu.solve(graph, max_size=40, gap=0.2, search_budget=3 * 10**6)
    assert limited.size <= 40 and disredu.verify(graph, limited).independent
    heaviest = np.sort(problem.weights)[-40:].sum()
    assert limited.weight <= limited.upper_bound < min(1.25 * limited.weight, heaviest)


@pytest.mark.ranks(1)
@pytest.mark.parametrize("angle", [0, 0.3])
def test_a_lattice_packs_equal_points(comm, angle):
    turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    cells = np.random.default_rng(0).permutation(np.argwhere(np.ones((69, 69))))
    result = disredu.solve(Graph.from_points(cells @ turn, 4.999), algorithm="RnPA")
    # The steps (4, 3) and (-1, 5) leave one cell in 23.
    assert result.size >= 69 * 69 // 23
    assert "lattice" in {each["method"] for each in result.report["log"]}


@pytest.mark.ranks(1)
def test_a_quick_answer_is_no_smaller_than_a_sweep(comm, listing):
    listing(0.001)
    points = np.random.default_rng(0).random((4000, 2))
    swept = np.empty((0, 2))
    for point in points[np.argsort(points[:, 0])]:
        if (np.hypot(*(swept - point).T) > 0.1).all():
            swept = np.r_[swept, [point]]
    graph = Graph.from_points(points, 0.1)
    sizes = [disredu.solve(graph, algorithm=name).size for name in ("GA", "RnPA")]
    assert sizes[0] < len(swept) <= sizes[1]


@pytest.mark.ranks(1)
@pytest.mark.parametrize("heaviest", [1, 200])
def test_a_longer_limit_passes_through_the_sets_of_a_shorter_one(comm, listing, heaviest):
    listing(1e-3)
    random = np.random.default_rng(0)
    points, weights = random.random((4000, 2)), random.integers(1, heaviest + 1, 4000)
    graph = Graph.from_points(points, 0.1, weights)
    # The goal ends each run, long before its limit.
    target = disredu.solve(graph, algorithm="RnPA").weight * (1.05 if heaviest > 1 else 1.01)
    first, second = (disredu.solve(graph, target=target, time_limit=each) for each in (1e3, 1e6))
    assert first.weight >= target and first.vertices() == second.vertices()


@pytest.mark.ranks(1)
@pytest.mark.parametrize("dimension", [2, 6])
def test_under_a_limit_the_quick_answer_comes_first(comm, listing, dimension):
    listing(1e-3)
    random = np.random.default_rng(0)
    points, weights = random.random((3000, dimension)), random.integers(1, 201, 3000)
    graph = Graph.from_points(points, dimension / 10, weights)
    quick = disredu.solve(graph, algorithm="RnPA")
    assert quick.weight > disredu.solve(graph, algorithm="GA").weight
    core.solve.tune({"places.many_chosen": 0})
    assert disredu.solve(graph, target=quick.weight, time_limit=1e6).vertices() == quick.vertices()


@pytest.mark.parametrize("combine", ["max", "sum"])
def test_a_few_huge_radii_among_many_small_ones(comm, combine):
    random = np.random.default_rng(0)
    points, radii = random.random((1500, 2)), random.pareto(1.2, 1500) / 400
    reach = (np.maximum if combine == "max" else np.add).outer(radii, radii)
    meet = np.hypot(*(points[:, None] - points).T) <= reach
    expected = sorted(map(tuple, np.argwhere(np.triu(meet, 1)).tolist()))
    assert pairs_of(Graph.from_points(points, radii, combine=combine)) == expected


def pairs_of(graph):
    return sorted(map(tuple, gathered(graph).edges.tolist()))


@pytest.mark.parametrize(
    ("points", "radii", "more", "expected"),
    [
        ([0, 3, 7], [1, 3, 1], {}, [(0, 1)]),
        ([0, 3, 7], [1, 3, 1], {"combine": "sum"}, [(0, 1), (1, 2)]),
        ([0, 4, 9], 2, {"combine": "sum"}, [(0, 1)]),
        ([0.1, 0.4, 0.8], [0.1, 0.2, 0.1], {"combine": "sum"}, [(0, 1)]),
        ([0.1, 0.8, 1.6], np.float32([0.7, 0, 0]), {}, [(0, 1)]),
        ([(1, 2), (1, 2), (1, 3)], [0, 0, 0], {}, [(0, 1)]),
        ([0.5, 0.5, 1.5], [2, 2, 1], {"within": [1, 2, 2], "combine": "sum"}, [(1, 2)]),
        ([(0, 0), (0, 180)], [10_008, 10_008], {"metric": "haversine", "combine": "sum"}, [(0, 1)]),
        ([(0, 0), (0, 180)], [10_008, 10_007], {"metric": "haversine", "combine": "sum"}, []),
    ],
)
def test_radii_at_the_edge_of_a_conflict(comm, points, radii, more, expected):
    assert pairs_of(Graph.from_points(points, radii, **more)) == expected


def test_times_have_radii_too(comm):
    days = pd.to_datetime(["2024-01-01", "2024-01-03", "2024-01-06"])
    spans = pd.to_timedelta([12, 36, 35], unit="h")
    assert pairs_of(Graph.from_points(days, spans, combine="sum")) == [(0, 1)]


@pytest.mark.parametrize(
    ("radii", "message"),
    [([1, -1], "row 1.*at least 0"), ([np.inf, 1], "row 0.*finite"), ([1, 2, 3], "3 .* 2 ")],
)
def test_a_bad_radius_is_named(comm, radii, message):
    with pytest.raises(InputError, match=message):
        Graph.from_points([0, 1], radii)


@pytest.mark.parametrize("end", [1, 2**60, 0.1, np.finfo(float).max])
def test_closed_boxes_conflict_where_they_touch(comm, end):
    boxes = [(-end, 0 * end), (0 * end, end), (end, end)]
    assert pairs_of(Graph.from_boxes(boxes, closed=True)) == [(0, 1), (1, 2)]


@pytest.mark.ranks(1)
def test_a_pickled_result_keeps_its_radii(comm, listing):
    listing(0)
    graph, problem = crowd("sum", 60, 2)
    result = pickle.loads(pickle.dumps(disredu.solve(graph)))
    assert pairs_of(result.graph) == sorted(map(tuple, problem.edges.tolist()))
