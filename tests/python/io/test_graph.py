import numpy as np
import pytest

import disredu
from disredu import Graph, InputError
from disredu.io.loading import as_graph
from graph_files import expected, mask_of, put, unweighted, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

EDGES = np.array([(0, 1), (2, 1), (1, 3), (3, 4)])
WEIGHTS = np.array([5, 6, 7, 8, 9, 10])
INDPTR, INDICES = np.array([0, 1, 4, 5, 7, 8, 8]), np.array([1, 3, 0, 2, 1, 1, 4, 3])
GRAPH = expected(WEIGHTS.tolist(), EDGES.tolist())


def own_range(comm):
    """Uneven shares, with an empty one in the middle."""
    return [(0, 6)][comm.rank] if comm.size == 1 else [(0, 2), (2, 2), (2, 6)][comm.rank]


def strided_and_frozen(array, dtype):
    view = np.repeat(array.astype(dtype), 2, axis=-1)[..., ::2]
    view.setflags(write=False)
    return view


@pytest.mark.parametrize("dtype", [np.int64, np.uint8, np.uint64, ">i4", np.float32, object])
def test_shares_stay_as_they_were_passed(comm, dtype, tiny_chunks):
    first, last = own_range(comm)
    indptr, indices, edges, weights = (
        strided_and_frozen(array, dtype)
        for array in (
            INDPTR[first : last + 1] - INDPTR[first],
            INDICES[INDPTR[first] : INDPTR[last]],
            EDGES[comm.rank :: comm.size],
            WEIGHTS[first:last],
        )
    )
    for graph in Graph.from_csr(indptr, indices, weights), Graph.from_edges(edges, weights):
        assert whole(graph) == GRAPH
        assert (graph.first_vertex, graph.num_local_vertices) == (first, last - first)
        assert graph.load_seconds > 0 and len(set(comm.allgather(graph.load_seconds))) == 1
        assert not graph.weights.flags.writeable and not np.shares_memory(graph.weights, weights)


def test_only_the_root_counts(comm):
    root = comm.size - 1
    indptr, indices, edges, weights = (
        array if comm.rank == root else "ignored" for array in (INDPTR, INDICES, EDGES, WEIGHTS)
    )
    graph = Graph.from_csr(indptr, indices, weights, root=root)
    assert whole(graph) == whole(Graph.from_edges(edges, weights, root=root)) == GRAPH
    assert graph.num_local_vertices == (6 if comm.rank == root else 0)
    assert repr(graph).startswith(f"<Graph with 6 vertices and 4 edges on {comm.size} rank")
    gathered = graph.gather_vertices(mask_of(graph, {0, 5}), root=root)
    assert gathered.tolist() == [0, 5] if comm.rank == root else gathered is None


def test_the_vertex_count_is_inferred_or_given(comm):
    assert Graph.from_edges(EDGES if comm.rank == 0 else []).num_vertices == 5
    assert whole(Graph.from_edges([], num_vertices=2)) == expected([1, 1], [])
    assert Graph.from_edges(None).num_vertices == Graph.from_csr([0], []).num_vertices == 0


@pytest.mark.ranks(3)
def test_each_part_of_a_split_communicator_has_its_own_graph(comm):
    part = comm.Split(comm.rank % 2)
    graph = Graph.from_edges([(0, part.size + part.rank)], comm=part)
    assert (graph.num_vertices, graph.num_edges) == (2 * part.size, part.size)
    part.Free()


def test_loops_repeats_and_one_way_edges_give_one_warning(comm):
    rows = [0, 4, 5, 6], [0, 1, 1, 2, 0, 2], [9, 1, 1]
    with warnings_of(comm) as warnings:
        graph = Graph.from_csr(*rows, root=0)
    assert warnings == [
        "ignored 2 self-loops; dropped 1 repeated edge; made 1 one-way edge symmetric"
    ]
    assert disredu.solve(graph).weight == 9
    forbidding = Graph.from_csr(*rows, root=0, self_loops="forbid")
    assert whole(forbidding) == whole(graph) == expected([9, 1, 1], [(0, 1), (0, 2)])
    assert comm.bcast(disredu.solve(forbidding).gather()).tolist() == [1]


def test_bad_arrays_on_the_last_rank_raise_everywhere(comm):
    for make, arguments, message in [
        (Graph.from_csr, ([0, 2, 1], [0]), "must not decrease"),
        (Graph.from_csr, ([0, 2], [0]), "indices has 1 entry"),
        (Graph.from_csr, ([0, 0, 1], [2]), "vertex 1 has the neighbour 2"),
        (Graph.from_csr, ([0, 1], [0.5]), "64-bit integers"),
        (Graph.from_csr, ([0, 0], [], [1, 2]), "2 weights for 1 vertex"),
        (Graph.from_edges, ([(0, -1)], None), "has the vertex -1"),
        (Graph.from_edges, ([(0, 2)], [1, 1]), "ids run from 0 to 1"),
        (Graph.from_edges, ([(0, 1, 2)], None), r"shape \(m, 2\)"),
        (Graph.from_edges, ([(0, 1), (1,)], None), "differ in length"),
        (Graph.from_edges, (7, None), "shape"),
        (Graph.from_edges, ([(0, 10**12)], None), "the limit is"),
        (Graph.from_edges, ([("a", 1)], None), "all integers or all strings"),
        (Graph.from_edges, ([("a", "b")], [1, 2]), "a mapping or a Series"),
        (Graph.from_edges, ([(0, 1)], [1, np.nan]), "vertex 1 has the weight nan"),
        (Graph.from_edges, ([(0, 1)], ["1", "2"]), "real numbers"),
        (Graph.from_edges, ([(0, 1)], [1, None]), "entry 1 is None"),
        (Graph.from_edges, ([(0, 1)], [1e308, 1e308]), "sum to more"),
    ]:
        with pytest.raises(InputError, match=message):
            make(*(arguments if comm.rank == comm.size - 1 else [None] * len(arguments)))
    with pytest.raises(InputError, match="root must be a rank"):
        Graph.from_edges(EDGES, root=comm.size)
    with pytest.raises(InputError, match="self_loops must be"):
        Graph.from_edges(EDGES, self_loops="keep")
    with pytest.raises(InputError, match="not int"):
        as_graph(7)


def test_scipy_there_and_back(comm):
    sparse = pytest.importorskip("scipy.sparse")
    entries = np.array([1, 2, 3, 4, 0]), np.vstack([EDGES, (0, 5)]).T
    matrix = sparse.coo_array((entries[0], tuple(entries[1])), shape=(6, 6)).tocsr()
    graph = as_graph(matrix if comm.rank == 0 else None, weights=WEIGHTS, where="!=0")
    assert whole(graph) == GRAPH and matrix.nnz == 5
    back, weights = comm.bcast(graph.to_scipy())
    assert (back != ((matrix + matrix.T) > 0)).nnz == 0 and np.array_equal(weights, WEIGHTS)
    with pytest.raises(InputError, match="square"):
        Graph.from_scipy(matrix[:2])


@pytest.mark.parametrize("kind", ["Graph", "DiGraph", "MultiGraph", "MultiDiGraph"])
def test_networkx_there_and_back(comm, kind):
    nx = pytest.importorskip("networkx")
    weights = {(0, 1): 2.5, "b": 1, frozenset([3]): 4, 7: -1}
    edges = [("b", (0, 1)), (frozenset([3]), "b"), ("b", frozenset([3]))]
    network = getattr(nx, kind)(edges)
    network.add_nodes_from(
        (node, {"weight": value}) for node, value in weights.items() if value != 1
    )
    graph = as_graph(network, default_weight=1)
    assert whole(graph) == expected(weights, edges) and graph.has_free_labels
    assert set(comm.bcast(disredu.solve(graph).gather())) == {(0, 1), frozenset([3])}
    back = comm.bcast(graph.to_networkx())
    assert (dict(back.nodes(data="weight")), set(map(frozenset, back.edges))) == whole(graph)
    assert set(whole(Graph.from_networkx(network, weight=None))[0].values()) == {1}


def test_data_frames_and_names(comm):
    pd = pytest.importorskip("pandas")
    for a, b, c, d in ("a", "b", "c", "d"), (10, 2**62 + 1, -3, 4):
        frame = pd.DataFrame({"weight": [0.5, 0.5], "target": [b, c], "source": [a, b]})
        edges = [(a, b), (b, c)]
        assert whole(Graph.from_edges(frame[comm.rank :: comm.size])) == unweighted(edges)
        weights = {d: 4, c: 3, b: 2, a: 1}
        assert whole(as_graph(frame, weights=pd.Series(weights))) == expected(weights, edges)
        assert whole(as_graph(edges, weights=weights)) == expected(weights, edges)
    assert whole(as_graph(pd.DataFrame(EDGES), weights=WEIGHTS)) == GRAPH
    with pytest.raises(InputError, match="row 1: a vertex is missing"):
        as_graph(pd.DataFrame([(0, 1), (None, 1)]))


def test_vertices_are_named_as_in_the_input(comm, tmp_path):
    graph = as_graph(put(comm, tmp_path / "g.graph", "3 1 / 3 /  / 1"))
    assert [graph.name_of(v) for v in range(3)] == [1, 2, 3]
    graph = as_graph(put(comm, tmp_path / "g.csv", "z,y / y,x"))
    assert [graph.name_of(v) for v in range(3)] == ["z", "y", "x"]
