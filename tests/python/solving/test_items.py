"""Sets, points and boxes. test_properties.py draws small ones under every setting."""

import pickle
from collections import Counter
from random import Random

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial import KDTree

import disredu
from disredu import Graph, InputError, Solver
from items import KINDS
from problems import Problem, gathered

pytestmark = pytest.mark.ranks(1, 3)


def pairs_of(graph):
    return sorted(map(tuple, gathered(graph).edges.tolist()))


@pytest.mark.parametrize("kind", KINDS)
def test_the_edges_are_those_of_the_definition(comm, listing, tmp_path, kind):
    for seed in range(16):
        listing(seed % 2)
        items = kind(Random(seed), 70)
        graph = items.graph([1] * 70, slice(None), 0)
        assert graph.num_edges == len(items.edges())
        assert pairs_of(graph) == items.edges()
        path = tmp_path / ("g.graph" if seed % 4 else "g.parhip")
        items.graph([1] * 70, slice(None), 0).write(path)
        assert pairs_of(disredu.read_graph(path)) == items.edges()


@pytest.mark.parametrize(
    ("points", "radius", "metric", "expected"),
    [
        ([(1, 2), (1, 2), (1, 2 + 2**-51)], 0, "euclidean", [(0, 1)]),
        ([(0, 0), (3, 4), (-3, -4.000001)], 5, "euclidean", [(0, 1)]),
        ([(0, 0), (3e200, 4e200), (-1e308, 1e308)], 5.1e200, "euclidean", [(0, 1)]),
        ([(0, 0), (3e-200, 4e-200), (-6e-200, 0)], 5.1e-200, "euclidean", [(0, 1)]),
        ([2**60, 2**60 + 1, 2**60 + 3], 1, "euclidean", [(0, 1)]),
        ([(10, 180), (10, -180), (10, 0)], 0, "haversine", [(0, 1)]),
        ([(0, 179.9), (0, -179.9), (0, 179.6)], 23, "haversine", [(0, 1)]),
        ([(90, 0), (90, 77), (-90, 0), (-90, -120)], 0, "haversine", [(0, 1), (2, 3)]),
        ([(89.9, 0), (89.9, 180), (89.7, 90)], 23, "haversine", [(0, 1)]),
        ([(0, 0), (0, 180)], 20_016, "haversine", [(0, 1)]),
        ([(0, 0), (0, 180)], 20_015, "haversine", []),
    ],
)
def test_points_at_the_edge_of_a_conflict(comm, points, radius, metric, expected):
    assert pairs_of(Graph.from_points(points, radius, metric=metric)) == expected


def test_boxes_may_touch_and_a_flat_one_meets_what_it_cuts(comm):
    boxes = [(0, 0, 1, 1), (1, 0, 2, 1), (1, 1, 2, 2), (0.5, 0, 0.5, 1), (1.5, 0.5, 3, 1.5)]
    assert pairs_of(Graph.from_boxes(boxes)) == [(0, 3), (1, 4), (2, 4)]


def test_times_are_coordinates(comm):
    days = pd.to_datetime(["2024-01-01", "2024-01-03", "2024-01-02", "2024-01-04"])
    assert pairs_of(Graph.from_points(days, pd.Timedelta(days=1))) == [(0, 2), (1, 2), (1, 3)]
    meetings = pd.DataFrame({"start": days[[0, 2, 1]], "end": days[[1, 1, 3]]})
    assert pairs_of(Graph.from_boxes(meetings)) == [(0, 1)]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: Graph.from_points([(0, 0), (1, np.nan)], 1),
            "row 1: the coordinate .* is missing",
        ),
        (lambda: Graph.from_boxes([(0, 1), (0, 1), (0, np.inf)]), "row 2 .*finite"),
        (lambda: Graph.from_boxes([(0, 0, 1, 1), (0, 2, 1, 1)]), "row 1 .*lower coordinate"),
        (lambda: Graph.from_boxes([(0, 0, 1)]), "these rows have 3"),
        (lambda: Graph.from_points([(0, 0)], -1), "radius must be"),
        (lambda: Graph.from_points([(0, 0)], np.nan), "radius must be"),
        (lambda: Graph.from_points([(0, 0), (91, 0)], 1, metric="haversine"), "row 1 .*past 90"),
        (lambda: Graph.from_points([(0, 0, 0)], 1, metric="haversine"), "two columns"),
        (lambda: Graph.from_points([(0, 0)], 1, metric="manhattan"), "unknown metric"),
        (lambda: Graph.from_points([(0, 0), (1,)], 1), "differ in length"),
        (lambda: Graph.from_points([(0, 0), (1, None)], 1), "row 1: the coordinate .* is missing"),
        (lambda: Graph.from_points([0, 1], 1, groups=["a"]), "1 label for 2 items"),
        (lambda: Graph.from_points([0, 1], 1, [1, 2, 3]), "3 weights"),
    ],
)
def test_bad_items_are_named(comm, make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_what_needs_too_many_edges_is_refused_with_their_count(comm, tmp_path):
    graph = Graph.from_sets(csr_array(np.ones((200_000, 1))))
    result = disredu.solve(graph)
    assert (result.weight, result.optimal, result.report["graph"]["edges"]) == (1, True, None)
    for call in (
        lambda: graph.write(tmp_path / "g.graph"),
        lambda: Solver().reduce(graph),
        lambda: disredu.solve(graph, problem="clique"),
    ):
        with pytest.raises(InputError, match="about 19999900000 edges"):
            call()


@pytest.mark.ranks(1, 2)
def test_greedy_does_not_visit_every_conflict(comm):
    low = np.arange(20_000)
    across = np.c_[0 * low, low, 0 * low + len(low), low + 0.5]
    bars = Graph.from_boxes(np.r_[across, across[:, [1, 0, 3, 2]]])
    result = disredu.solve(bars, algorithm="GS")
    assert result.size == len(low)
    assert result.report["busiest_rank"]["work"] < len(low) ** 2 // 10


@pytest.mark.ranks(1, 2)
def test_a_conflict_among_many_is_named(comm, listing):
    listing(0)
    graph, problem = scattered(3000, 0.1)
    verdict = disredu.verify(graph, list(range(0, 3000, 2)))
    assert list(verdict.conflict) in problem.edges.tolist() and verdict.free_vertex is None
    problem.check(disredu.solve(graph, near=list(range(0, 3000, 2)), algorithm="RnPS"))


def test_intervals_are_solved_exactly(comm):
    random = np.random.default_rng(0)
    starts, weights = random.integers(0, 3000, 4000), random.integers(-5, 100, 4000)
    ends = starts + random.integers(1, 200, 4000)
    best = np.zeros(ends.max() + 1, int)
    for i in np.argsort(ends):
        best[ends[i] :] = max(best[ends[i]], best[starts[i]] + weights[i])
    result = disredu.solve(Graph.from_boxes(np.c_[starts, ends], weights))
    assert (result.weight, result.optimal) == (best[-1], True)


def scattered(count, radius, skew=1):
    random = np.random.default_rng(count)
    points = random.random((count, 2))
    weights = (1 + 100 * random.pareto(skew, count)).astype(int)
    edges = KDTree(points).query_pairs(radius, output_type="ndarray")
    return Graph.from_points(points, radius, weights), Problem(edges, weights)


def routes(count, elements):
    random = np.random.default_rng(count)
    members = (
        random.integers(elements, size=(count, 1)) + random.integers(12, size=(count, 5))
    ) % elements
    uses = csr_array((np.ones(members.size), members.ravel(), np.arange(0, members.size + 1, 5)))
    uses.sum_duplicates()
    weights = random.integers(50, 100, count) * np.diff(uses.indptr)
    edges = np.argwhere(np.triu((uses @ uses.T).toarray(), 1))
    return Graph.from_sets(uses, weights), Problem(edges, weights)


def test_cells_prove_an_optimum_that_was_never_listed(comm, listing):
    listing(0.005)
    graph, problem = scattered(3000, 0.1)
    result = disredu.solve(graph, search_budget=10**9)
    assert graph._unlisted is not None and graph._unlisted._rows is None
    problem.check(result)
    listed = disredu.solve(problem.spread(comm))
    assert listed.optimal and (result.weight, result.optimal) == (listed.weight, True)


@pytest.mark.parametrize("make", [lambda: scattered(4000, 0.04, 20), lambda: routes(3000, 400)])
def test_a_search_beats_the_quick_answers_and_saves_its_sets(comm, listing, tmp_path, make):
    listing(0.002)
    (graph, problem), saved = make(), []
    greedy, quick = (disredu.solve(graph, algorithm=name) for name in ("GA", "RnPA"))
    settings = {"search_budget": 3 * 10**7, "checkpoint_interval": 0}
    results = [disredu.solve(graph, checkpoint=saved.append, **settings)]
    if comm.size == 1:
        results.append(disredu.solve(graph, threads=2, checkpoint=saved.append, **settings))
    bound = Solver(search_budget=10**7).certify(graph, tmp_path / "cliques")
    assert bound == disredu.verify_certificate(graph, tmp_path / "cliques") < 2 * quick.weight
    assert graph._unlisted is not None and graph._unlisted._rows is None
    for result in results:
        problem.check(result)
        assert greedy.weight < quick.weight < result.weight <= min(bound, result.upper_bound)
    assert len(saved) > 1 and all(disredu.verify(graph, mask).maximal for mask in saved)


@pytest.mark.ranks(1)
@pytest.mark.parametrize(
    ("make", "phases"),
    [
        (lambda: scattered(600, 0.1, 20), {"greedy", "search", "exact"}),
        (lambda: routes(600, 100), {"greedy", "peel", "search", "exact"}),
    ],
)
def test_a_stop_is_heard_in_every_phase(comm, listing, every_check, make, phases):
    listing(0.0004)
    graph, problem = make()

    def run(phase=None, nth=1):
        seen = Counter()
        result = disredu.solve(
            graph,
            search_budget=4 * 10**6,
            progress=lambda now: seen.update([now.phase]),
            stop=lambda: seen[phase] >= nth,
        )
        problem.check(result)
        return result, seen

    best, checks = run()
    assert phases <= set(checks)
    for phase in phases:
        for nth in {1, checks[phase] // 3 + 1, checks[phase] // 2 + 1}:
            result, seen = run(phase, nth)
            assert seen[phase] == nth and result.report["stop_reason"] == "stopped"
            assert result.upper_bound >= best.weight


@pytest.mark.parametrize("kind", KINDS)
def test_a_false_certificate_is_found_without_edges(comm, listing, tmp_path, kind):
    listing(0)
    for seed in range(40):
        random, path = Random(seed), tmp_path / f"{seed}"
        items = kind(random, 12)
        edges = set(items.edges())
        members = sorted({*random.choice([*sorted(edges), (0, 1)]), random.randrange(12)})
        if comm.rank == 0:
            line = " ".join(str(v + 1) for v in members)
            path.write_text(f"disredu certificate 1\nvertices 12\nunit 1/1\n1 {line}\n")
        graph = items.graph([1] * 12, slice(None), 0)
        if all((u, v) in edges for u in members for v in members if u < v):
            assert disredu.verify_certificate(graph, path) == 13 - len(members)
        else:
            with pytest.raises(InputError, match="line 4 is no clique"):
                disredu.verify_certificate(graph, path)


@pytest.mark.ranks(1)
def test_a_pickled_result_keeps_its_items(comm, listing):
    listing(0)
    graph, problem = scattered(200, 0.1)
    result = pickle.loads(pickle.dumps(disredu.solve(graph)))
    problem.check(result)
    assert result.graph.num_edges == len(problem.edges)
