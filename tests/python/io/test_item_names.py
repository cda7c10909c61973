"""Which item is meant: a frame's index names it, and what a result hands out can be handed back."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import disredu
from disredu import Graph, InputError
from graph_files import expected, put, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

FRAME = pd.DataFrame({"x": [0, 1, 9], "q": [1, 2, 3]}).sort_values("q", ascending=False)
METIS = "4 3 / 2 / 1 3 / 2 4 / 3"
INDEXES = {
    "numbers": lambda count: np.arange(count),
    "gaps": lambda count: 7 * np.arange(count) + 3,
    "names": lambda count: [f"p{i}" for i in range(count)],
    "days": lambda count: pd.date_range("2024-01-01", periods=count),
    "pairs": lambda count: pd.MultiIndex.from_arrays([np.arange(count) % 3, np.arange(count)]),
}
MAKERS = {
    "points": lambda f, *more, **named: Graph.from_points(f[["x"]], 2, *more, **named),
    "boxes": lambda f, *more, **named: Graph.from_boxes(f[["x", "end"]], *more, **named),
    "sets": lambda f, *more: Graph.from_sets(f.x.map(lambda x: {x, x + 1, x + 2}), *more),
}


def chosen(comm, result):
    return comm.bcast(result.vertices())


def shuffled_frame(kind, count=9):
    random = np.random.default_rng(count)
    columns = {"x": random.integers(0, 14, count), "q": random.permutation(count) ** 2 + 1}
    frame = pd.DataFrame(columns, INDEXES[kind](count))
    return frame.assign(end=frame.x + 3).sample(frac=1, random_state=1)


def best_of(frame, allowed):
    masks = (np.array([bits >> i & 1 for i in range(len(frame))], bool) for bits in range(2**9))
    sets = ((frame.x.to_numpy()[mask], frame.q.to_numpy()[mask]) for mask in masks)
    return max(q.sum() for x, q in sets if (np.diff(np.sort(x)) > 2).all() and allowed(q))


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("maker", MAKERS)
def test_the_index_names_the_items_in_every_argument_and_in_the_result(comm, maker, kind):
    frame, make = shuffled_frame(kind), MAKERS[maker]
    for q in frame.q, frame.q.sort_values(), frame.q.to_dict(), frame[["q"]][::-1]:
        for graph in make(frame, q), make(frame).with_weights(q):
            result = disredu.solve(graph)
            assert (
                frame.loc[chosen(comm, result)].q.sum() == result.weight == best_of(frame, np.any)
            )
        cheap = disredu.solve(graph, costs=q, budget=40)
        rows = frame.loc[chosen(comm, cheap)]
        assert cheap.cost == rows.q.sum() == best_of(frame, lambda q: q.sum() <= 40)
        most = disredu.solve(make(frame), priority=q)
        assert most.priority == frame.loc[chosen(comm, most)].q.sum()
    for heavy in (frame.q > 20).sort_values(), frame.index[frame.q > 20]:
        assert disredu.solve(graph, exclude=heavy).weight == best_of(
            frame, lambda q: (q <= 20).all()
        )
    marks = pd.Series(frame.index.isin(chosen(comm, result)), frame.index).sort_values()
    for answer in chosen(comm, result), comm.bcast(result.gather()), marks, marks.astype(int):
        assert disredu.verify(graph, answer).weight == result.weight
        assert disredu.solve(graph, near=answer).weight == result.weight


def test_shares_of_a_frame_keep_their_names(comm):
    frame = shuffled_frame("gaps")
    own = frame[comm.rank :: comm.size]
    graph = Graph.from_points(own[["x"]], 2, own.q.sort_values(), groups=own.x[::-1], root=None)
    for result in disredu.solve(graph), disredu.solve(graph, frame.q):
        assert frame.loc[chosen(comm, result)].q.sum() == result.weight == best_of(frame, np.any)


def test_groups_follow_their_index(comm):
    groups = pd.Series(["a", "b", "a"], index=[0, 1, 2])
    result = disredu.solve(Graph.from_points(FRAME[["x"]], 0.5, FRAME.q, groups=groups))
    assert chosen(comm, result) == [2, 1]


def test_a_series_that_cannot_be_matched_is_refused(comm):
    bare, named = (
        Graph.from_points(FRAME[["x"]].to_numpy(), 2),
        Graph.from_edges([("a", "b")], root=0),
    )
    for call, message in [
        (lambda: bare.with_weights(FRAME.q), "the items are an array"),
        (lambda: disredu.solve(bare, costs=FRAME.q, budget=1), "costs: the items are an array"),
        (lambda: Graph.from_points(FRAME[["x"]].to_numpy(), 2, FRAME.q), "to_numpy"),
        (lambda: Graph.from_points(FRAME[["x"]], 2, FRAME.q[:2]), "there is none for 0"),
        (lambda: Graph.from_points(pd.concat([FRAME, FRAME])[["x"]], 2), "both called 2"),
        (lambda: named.with_weights(pd.Series([1, 2])), "there is none for 'a'"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert disredu.solve(bare, FRAME.q.reset_index(drop=True)).weight == 5


def test_columns_beside_the_list_of_vertices_go_with_it(comm):
    items = pd.DataFrame({"id": [0, 1, 2], "cost": [5, 1, 9]}, index=[2, 0, 1])
    graph = Graph.from_edges([(0, 1)], vertices=items.id, root=0)
    assert chosen(comm, disredu.solve(graph, costs=items.cost, budget=1)) == [1]


def test_numbers_from_zero_come_back_as_they_were_meant(comm, tmp_path):
    graph = disredu.read_graph(put(comm, tmp_path / "g", METIS), weights=[5, 1, 1, 5])
    result = disredu.solve(graph)
    ids, cover = comm.bcast((result.gather(), result.vertex_cover()))
    assert (ids.tolist(), chosen(comm, result), repr(ids)) == ([0, 3], [1, 4], "array([0, 3])")
    shifted = ids.copy()
    shifted += 1
    for same in ids, ids[::-1], ids + 1, shifted, [1, 4], np.array([1, 4]):
        assert disredu.verify(graph, same).weight == 10
        assert disredu.solve(graph, exclude=same).weight == 1
    assert disredu.verify(graph, cover, problem="vertex_cover").valid
    assert disredu.verify(graph, pickle.loads(pickle.dumps(ids))).weight == 10


def test_what_has_another_meaning_when_it_comes_back_is_refused(comm, tmp_path):
    graph = disredu.read_graph(put(comm, tmp_path / "g", METIS))
    result = disredu.solve(graph)
    result.write(tmp_path / "blockers", "blockers")
    for near, message in (
        (tmp_path / "blockers", "blockers"),
        (comm.bcast(result.blockers()), "list"),
    ):
        with pytest.raises(InputError, match=message):
            disredu.solve(graph, near=near)
    two = Graph.from_edges([], num_vertices=2)
    with pytest.raises(InputError, match="may be a mask or list the vertices"):
        disredu.verify(two, disredu.solve(two).vertices())


def test_weights_that_leave_a_vertex_out_need_a_default(comm, tmp_path):
    network, edges = nx.Graph([("a", "b"), ("b", "c")]), [("a", "b"), ("b", "c")]
    network.nodes["b"]["score"] = 7
    pairs = put(comm, tmp_path / "g", "a,b / b,c")
    some, sets = {"b": 7}, {"a": {1}, "b": {1, 2}, "c": {2}}
    points = pd.DataFrame({"x": [0, 1, 2]}, [*"abc"])
    for make in [
        lambda **more: Graph.from_networkx(network, "score", **more),
        lambda **more: Graph.from_networkx(network, some, **more),
        lambda **more: Graph.from_edges(edges, some, root=0, **more),
        lambda **more: Graph.from_edges(edges, pd.Series(some | {"c": None}), root=0, **more),
        lambda **more: Graph.from_edges(edges, root=0).with_weights(some, **more),
        lambda **more: Graph.from_sets(sets, some, **more),
        lambda **more: Graph.from_points(points, 1, pd.Series(some), **more),
        lambda **more: disredu.read_graph(pairs, weights=put(comm, tmp_path / "w", "b,7"), **more),
        lambda **more: disredu.read_graph(
            pairs, weights=put(comm, tmp_path / "w", "a, / b,7 / c,NA"), **more
        ),
    ]:
        with pytest.raises(InputError, match=r"default.weight|is missing"):
            make()
        with warnings_of(comm) as warnings:
            graph = make(default_weight=2.5)
        assert (whole(graph), warnings) == (expected({"a": 2.5, "b": 7, "c": 2.5}, edges), [])
    with pytest.raises(InputError, match="no attribute 'scores'"):
        disredu.solve(network, weight="scores")
    assert disredu.solve(network, weight="score", default_weight=4).weight == 8
