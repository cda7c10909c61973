"""Limits, priorities and updates beyond brute force, and what they refuse."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import disredu
from disredu import Graph, InputError, Solver
from disredu.runtime.mpi import core
from problems import Problem, geometric, path, sparse

pytestmark = pytest.mark.ranks(1, 2)


def by_highs(problem, costs, least, most):
    ends = problem.edges.ravel()
    edges = coo_array(
        (np.ones(len(ends)), (np.arange(len(ends)) // 2, ends)), (len(ends) // 2, len(costs))
    )
    rows = [LinearConstraint(edges, ub=1), LinearConstraint(costs, least, most)]
    options = {"mip_rel_gap": 0}
    found = milp(
        -problem.weights, constraints=rows, integrality=1, bounds=Bounds(0, 1), options=options
    )
    return round(-found.fun)


@pytest.mark.parametrize(
    "problem",
    [
        geometric(300, 6),
        sparse(400, 3, weights=(-20, 30)),
        sparse(60, 10),
        sparse(300, 2, weights=(1, 1)),
    ],
)
def test_the_optimum_within_limits_is_that_of_highs(comm, problem):
    graph, count = problem.spread(comm), len(problem.weights)
    size = disredu.solve(graph).size
    costs = abs(problem.weights) + np.random.default_rng(0).integers(1, 30, count)
    for limits, *rows in (
        ({"max_size": size // 2}, np.ones(count), 0, size // 2),
        ({"exact_size": size}, np.ones(count), size, size),
        ({"costs": costs, "budget": 1000}, costs, 0, 1000),
    ):
        result = disredu.solve(graph, **limits)
        assert (result.weight, result.optimal) == (by_highs(problem, *rows), True)
        assert result.report["limits"].items() <= limits.items()


def test_a_size_that_no_set_has_is_refused_with_or_without_a_proof(comm):
    graph = path([1, 5, 1, 5, 1]).spread(comm)
    assert disredu.solve(graph, exact_size=3).weight == 3
    with pytest.raises(disredu.InfeasibleError, match="exact_size 4; that is proved") as caught:
        disredu.solve(graph, exact_size=4)
    assert caught.value.proved
    with pytest.raises(disredu.InfeasibleError, match="not proved that none exists") as caught:
        disredu.solve(sparse(400, 20).spread(comm), exact_size=90, algorithm="GA")
    assert not caught.value.proved


def test_decimal_costs_count_as_they_are_written(comm):
    graph = Problem([], [1, 1, 1]).spread(comm)
    result = disredu.solve(graph, costs=[0.1, 0.2, 0.3], budget=0.3)
    assert (result.size, result.cost) == (2, 0.3)
    found = Solver(comm).sets_above(Problem([], [0.1, 0.2]).spread(comm), 0.3, 1)
    assert found == [] and found.exhausted


@pytest.mark.parametrize(
    ("weights", "arguments", "expected"),
    [
        (
            [5.46, 1.95],
            {"costs": [9.7, 1.4], "budget": 1.9, "exact_size": 1}
            | {"priority": [0.9378176885689761, 0.910134197917166]},
            [1],
        ),
        (
            [1 / 3, 2, 3, 8 / 3, 3, 4 / 3],
            {"costs": [4 / 3, 1 / 3, 4 / 3, 1, 1 / 3, 1], "budget": 1.1838877344500922}
            | {"max_size": 2},
            [1, 4],
        ),
        ([2, 0], {"priority": [1, -1], "max_size": 2}, [0]),
        (
            [2**60 + extra for extra in (0, 2**20, 2**30, 2**40, 2**50)],
            {"costs": [1e-20, 1, 1e10, 1e20, 1e-5], "budget": 2e10, "exact_size": 3},
            [1, 2, 4],
        ),
    ],
)
def test_awkward_numbers_give_the_proved_optimum(comm, weights, arguments, expected):
    result = disredu.solve(Problem([], weights).spread(comm), **arguments)
    assert (comm.bcast(result.vertices()), result.optimal) == (expected, True)


@pytest.mark.parametrize("light", [1e-12, 1e-3])
def test_a_priority_gives_up_no_weight_that_rounding_hides(comm, light):
    graph = Problem([(0, 1), (2, 3)], [1e-12, 3, 1e18, light]).spread(comm)
    result = disredu.solve(graph, problem="vertex_cover", priority=[0, 9, 0, 0])
    assert result.weight == 1e-12 + light


def test_a_limited_search_reports_saves_and_stops(comm, every_check):
    graph, saved = sparse(400, 20).spread(comm), []
    settings = {"max_size": 60, "checkpoint_interval": 0, "time_limit": 1e4}
    result = disredu.solve(graph, checkpoint=saved.append, stop=lambda: saved, **settings)
    assert result.report["stop_reason"] == "stopped" and result.upper_bound > result.weight
    assert disredu.verify(graph, saved[0], max_size=60).valid
    assert disredu.solve(graph, target=1, **settings).report["stop_reason"] == "target"


def test_a_priority_keeps_the_weight_of_a_search_without_a_proof(comm):
    problem = sparse(500, 12, weights=(1, 1))
    graph, priority = problem.spread(comm), np.random.default_rng(0).random(500)
    solver = Solver(comm, search_budget=10**6, asynchronous=False)
    plain, favoured = solver.solve(graph), solver.solve(graph, priority=priority)
    problem.check(favoured)
    assert favoured.weight >= plain.weight and favoured.upper_bound == plain.upper_bound
    assert favoured.priority > priority[comm.bcast(plain.gather())].sum()


def test_an_update_among_crowded_points_ends_by_itself(comm, listing):
    listing(0.01)
    core.solve.tune({"near.small_load": 0})
    random = np.random.default_rng(0)
    points, weights = random.random((20_000, 2)), random.integers(1, 101, 20_000)
    old = disredu.solve(Graph.from_points(points, 0.03, weights), algorithm="RnPS")
    changed = comm.bcast(old.vertices())[::100]
    weights[changed] = 0
    graph = Graph.from_points(points, 0.03, weights)
    result = disredu.solve(graph, near=old, time_limit=10_000)
    assert result.report["stop_reason"] == "finished"
    assert result.weight > graph.total_weight(old.local_mask)
    assert comm.allreduce((result.local_mask & old.local_mask).sum()) > old.size / 2


def test_an_update_changes_only_what_is_near(comm):
    problem = geometric(20_000, 6)
    old = disredu.solve(problem.spread(comm))
    chosen = comm.bcast(old.gather())
    weights = np.append(problem.weights, 500)
    weights[chosen[100]] = 1
    changed = Problem([*problem.edges, chosen[:2], (20_000, chosen[-1])], weights)
    graph = changed.spread(comm)
    best = disredu.solve(graph, exclude=[chosen[500]])
    for near in old, old.local_mask, chosen.tolist():
        result = disredu.solve(graph, near=near, exclude=[chosen[500]])
        assert 4 <= len(set(comm.bcast(result.gather())) ^ set(chosen)) < 30
        assert result.weight == best.weight or (
            near is not old and result.weight > best.weight - 200
        )


def test_an_earlier_result_is_matched_by_name(comm):
    old = disredu.solve([("a", "b"), ("c", "d"), ("e", "f")], include=["b", "d", "f"])
    new = disredu.solve([("d", "c"), ("x", "y"), ("a", "b")], near=old)
    assert {"b", "d"} < set(comm.bcast(new.vertices()))


def test_a_result_that_is_handed_back_is_matched_by_name(comm):
    old = disredu.solve([("a", "b"), ("b", "c")])
    reordered = Graph.from_edges([("b", "a"), ("c", "b")], {"a": 2, "b": 3, "c": 2}, root=0)
    assert disredu.verify(reordered, old).weight == 4
    assert disredu.solve(reordered, algorithm="GS", initial=old).weight == 4
    with pytest.raises(InputError, match="the graph has no vertex 'c'"):
        disredu.solve([("b", "a"), ("x", "b")], initial=old)


def test_an_initial_answer_may_list_its_vertices(comm):
    graph = Graph.from_edges([("a", "b"), ("b", "c")], {"a": 2, "b": 3, "c": 2}, root=0)
    assert disredu.solve(graph, algorithm="GS").weight == 3
    assert disredu.solve(graph, algorithm="GS", initial=["c", "a"]).weight == 4


def test_the_first_of_the_best_sets_is_as_good_as_a_solve(comm, listing):
    core.solve.tune({"budget.of_steps": 2**16, "budget.per_load_of_steps": 32})
    graph = geometric(3000, 14).spread(comm)
    best, results = disredu.solve(graph), Solver(comm).best_sets(graph, 3)
    assert best.optimal and (results[0].weight, results[0].optimal) == (best.weight, True)
    assert len(results) == 3 and results[2].weight > 0.999 * best.weight


def test_the_twenty_best_assignments_are_those_of_enumeration(comm):
    scores = np.random.default_rng(0).integers(1, 100, (8, 8))
    graph = Graph.from_sets([(i, 8 + j) for i in range(8) for j in range(8)], scores.ravel())
    truth = np.sort(scores[range(8), list(itertools.permutations(range(8)))].sum(axis=1))[:-21:-1]
    results = Solver(comm).best_sets(graph, 20)
    assert [(each.weight, each.rank_proved) for each in results] == [(w, True) for w in truth]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"max_size": 1, "exact_size": 1}, "max_size cannot be combined with exact_size"),
        ({"max_size": -1}, "max_size must be at least 0"),
        ({"exact_size": 1.5}, "exact_size must be a whole number"),
        ({"budget": 3}, "costs and budget go together"),
        ({"costs": [1, 1, 1], "budget": float("nan")}, "budget must be a number, not nan"),
        ({"costs": [1, -1, 1], "budget": 3}, "costs: that of vertex 1 is negative"),
        ({"costs": [1, 1, 1, 1], "budget": 3}, "costs: 4 values for 3 vertices"),
        ({"priority": [1, float("inf"), 1]}, "priority: vertex 1 has inf"),
        ({"near": [0], "initial": [0]}, "near cannot be combined with initial"),
        ({"near": [True] * 4}, "near has 4 entries"),
        ({"initial": [0, 2], "max_size": 1}, "does not keep to max_size"),
    ],
)
def test_refusals(comm, arguments, message):
    with pytest.raises(InputError, match=message):
        disredu.solve(path([1, 1, 1]).spread(comm), **arguments)


def test_other_calls_name_what_they_cannot_take(comm):
    graph = path([1, 1, 1]).spread(comm)
    with pytest.raises(InputError, match="best_sets cannot be combined with near"):
        Solver(comm).best_sets(graph, 2, near=[0])
    with pytest.raises(InputError, match="reduce cannot be combined with max_size"):
        Solver(comm).reduce(graph, max_size=1)
    with pytest.raises(InputError, match="certify cannot be combined with budget"):
        Solver(comm).certify(graph, "unused", costs=[1, 1, 1], budget=1)
    with pytest.raises(InputError, match=r"blockers are .* not for a clique"):
        disredu.solve(graph, problem="clique").blockers()
