"""What callers pass in place of a file."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import disredu
from disredu import Graph, InputError
from disredu.io.loading import as_graph
from graph_files import expected, unweighted, whole

pytestmark = pytest.mark.ranks(1, 3)

PATH = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    "names", [range(4), [*"habc"], [7, 3, 9, 1], [(0, 0), (0, 1), "x", 2.5]], ids=str
)
def test_an_adjacency_frame_is_a_matrix(comm, names):
    star = nx.star_graph(list(names))
    frame = pd.DataFrame(nx.to_numpy_array(star), pd.Index(names, tupleize_cols=False))
    frame.columns = frame.index
    assert whole(as_graph(frame)) == unweighted(star.edges)


def test_other_dense_matrices(comm):
    star = nx.star_graph("habc")
    frame = nx.to_pandas_adjacency(star)
    for each in frame.reset_index(), frame[::-1], frame > 0, frame.reset_index(drop=True):
        assert whole(as_graph(each)) == unweighted(star.edges)
    assert disredu.solve(frame, pd.Series({"c": 1, "b": 1, "a": 1, "h": 9})).weight == 9
    for each in frame.to_numpy(), frame.to_numpy(bool), (frame * 2.5).to_numpy().tolist():
        assert whole(as_graph(each)) == unweighted(nx.star_graph(3).edges)
    assert whole(as_graph(nx.to_pandas_adjacency(nx.empty_graph(2)))) == expected([1, 1], [])

    scores = np.array([[1, 0.5, 0.1], [0.5, 1, -0.6], [0.1, -0.6, 1]])
    with pytest.raises(InputError, match="matrix of scores"):
        as_graph(scores)
    assert whole(as_graph(scores, where="abs>0.3", self_loops="forbid")) == unweighted(PATH)
    assert disredu.solve(scores, where="abs>0.3", self_loops="forbid").weight == 2
    assert whole(Graph.from_scipy(scores, where=">0.3")) == expected([1, 1, 1], PATH[:1])
    with pytest.raises(InputError, match=r"shape \(m, 2\)"):
        as_graph([(0, 1, 5), (1, 2, 6), (2, 0, 7)])


def test_a_frame_is_judged_like_a_file(comm):
    frame = pd.DataFrame({"pair": [1, 2], "one": ["x", "y"], "two": ["y", "z"], "r": [0.9, 0.2]})
    with pytest.raises(InputError, match="--columns one,two"):
        as_graph(frame)
    assert whole(as_graph(frame, columns="one,two")) == unweighted(["xy", "yz"])
    with pytest.raises(InputError, match="'r' holds fractions"):
        as_graph(frame[["one", "r"]])
    halves = pd.DataFrame({"source": [5, 9], "target": [7, None]})
    assert whole(as_graph(halves)) == expected({5: 1, 7: 1, 9: 1}, [(5, 7)])
    rows = [("a", "b", "r"), (10, 20, 0.9), (20, 30, 0.2)]
    graph = as_graph(rows, header=True, where="r>0.5")
    assert whole(graph) == expected({10: 1, 20: 1, 30: 1}, [(10, 20)])


def test_a_series_follows_its_index(comm):
    matrix = nx.to_scipy_sparse_array(nx.Graph(PATH))
    for x in PATH, matrix, matrix.toarray():
        graph = as_graph(x, weights=pd.Series([9, 1, 2], index=[1, 0, 2]))
        assert whole(graph) == expected([1, 9, 2], PATH)
    assert disredu.solve([(1, 2), (2, 3)], pd.Series([9, 1, 1], index=[2, 1, 3])).weight == 9
    with pytest.raises(InputError, match="name the vertices differently"):
        as_graph(PATH, weights=pd.Series([1, 9, 2], index=[4, 7, 8]))
    for share in pd.Series([5, 6]), pd.Series([5, 6], index=np.arange(2) + 2 * comm.rank):
        assert Graph.from_edges([], share).weights.tolist() == [5, 6]


def test_ids_that_do_not_count_from_zero_are_refused(comm):
    for edges in [(101, 102), (102, 103)], [(1, 2), (2, 3)], [(0, 10), (10, 20)]:
        with pytest.raises(InputError, match=r"columns=.*num_vertices"):
            disredu.solve(edges)
        assert disredu.solve(edges, columns=(1, 2)).weight == 2
    assert disredu.solve([(0, 1), (3, 4)]).weight == 3


@pytest.mark.ranks(3)
def test_a_graph_that_differs_between_ranks_is_refused(comm):
    for make in nx.Graph, np.array, list, pd.DataFrame:
        own = make([(0, 1), (1, 2), (2, 3 * (comm.rank == 2))])
        assert as_graph(make(PATH)).num_edges == 2
        assert as_graph(own if comm.rank == 0 else None).num_edges == 3
        with pytest.raises(InputError, match=r"rank 2 .* comm=MPI.COMM_SELF"):
            as_graph(own)


def test_solve_takes_the_options_of_the_constructors(comm):
    network = nx.Graph([*PATH, (1, 1)])
    nx.set_node_attributes(network, {0: 1, 1: 9, 2: 1}, "score")
    assert disredu.solve(network, weight="score").weight == 9
    assert disredu.solve(network, weight="score", self_loops="forbid").weight == 2
    with pytest.raises(InputError, match="weight has no meaning for an array"):
        disredu.solve(PATH, weight="score")
    with pytest.raises(InputError, match="when you make the Graph"):
        disredu.solve(as_graph(PATH), self_loops="forbid")
