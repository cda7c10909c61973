"""A program that uses all that the manual of the release c88ddfe names.

Adapt it only by an upgrade step of CHANGELOG.md. Each function is collective, and works in the
current folder.
"""

import bz2
import gzip
import json
import logging
import lzma
import pickle
import sys
from importlib.util import find_spec
from pathlib import Path

import igraph
import networkx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx
from mpi4py import MPI
from scipy.sparse import csr_array

import disredu
from disredu import Graph
from disredu.io import read_blocks, read_solution, write_solution

STORED = Path(__file__).with_name("version_1") / "graph.metis"
OPTIMUM = 1521
PATH = [("a", "b"), ("b", "c")]
PATH_MATRIX = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])

RULES = (
    "degree_one neighborhood_removal simplicial_vertex simplicial_weight_transfer v_shape_middle "
    "v_shape_max basic_single_edge extended_single_edge neighborhood_folding heavy_vertex "
    "generalized_neighborhood_folding twin bipartite_component struction cyclic_struction "
    "critical_set unconfined"
)
METHODS = (
    "paths annealing edge_weighting tabu penalties relaxation branch_and_bound ceilings "
    "branch_and_reduce branch_and_cut elimination tight_cover"
)
SETTINGS = {
    "algorithm": "AUTO",
    "problem": "independent_set",
    "seed": 3,
    "threads": 1,
    "time_limit": 30,
    "gap": 0,
    "target": 10**6,
    "search_budget": 10**6,
    "methods": METHODS.split(),
    "table_bytes": 2**20,
    "checkpoint_interval": 1,
    "rules": ["paper", *RULES.split()],
    "sweep": False,
    "subproblem_size": 32,
    "wide_border": False,
    "rating": "difference",
    "asynchronous": False,
    "buffer_bytes": 64,
    "poll_interval": 9,
    "rebalance": False,
    "regroup": False,
    "regroup_limit": 10**6,
    "partition": True,
    "imbalance": 0.1,
}
PATH_FILES = {
    "metis": "3 2\n2\n1 3\n2\n",
    "dimacs": "c a path\np edge 3 2\ne 1 2\ne 2 3\n",
    "pace": "p td 3 2\n1 2\n2 3\n",
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
    "edgelist": "10 20\n20 30\n",
    "csv": "source,target\na,b\nb,c\n",
    "tsv": "source\ttarget\na\tb\nb\tc\n",
    "matrix": ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    "adjlist": "b: a, c\n",
    "sif": "b binds a c\n",
    "sets": "1 x\n1 x y\n1 y\n",
    "graphml": "\n".join(networkx.generate_graphml(networkx.Graph(PATH))),
    "gml": "\n".join(networkx.generate_gml(networkx.Graph(PATH))),
    "json": json.dumps(
        {
            "nodes": [{"id": name} for name in "abc"],
            "links": [{"source": a, "target": b} for a, b in PATH],
        }
    ),
}


def put(comm, name, content):
    if comm.rank == 0:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    comm.Barrier()
    return name


def chosen(result):
    return result.graph.comm.bcast(result.vertices(root=0))


def settings(comm):
    graph = disredu.read_graph(STORED, comm=comm)
    toml = "".join(f"{name} = {json.dumps(value)}\n" for name, value in SETTINGS.items())
    config = disredu.Config.from_toml(put(comm, "all.toml", toml))
    assert config == disredu.Config(**SETTINGS)
    assert disredu.Solver(comm, config=config).solve(graph).weight == OPTIMUM
    assert disredu.solve(STORED, weights=None, **SETTINGS).weight == OPTIMUM
    for algorithm in "GS", "GA", "RGS", "RGA", "RnPS", "RnPA":
        assert 0 < disredu.Solver(comm, algorithm=algorithm).solve(graph).weight <= OPTIMUM
    for algorithm, rules, vertices in ("DisReduS", "none", 40), ("DisReduA", "strong", 0):
        kernel = disredu.Solver(comm, algorithm=algorithm, rules=rules).reduce(graph)
        assert kernel.graph.num_vertices == vertices
    for methods in "all", "none":
        alone = disredu.solve(STORED, comm=MPI.COMM_SELF, threads=2, methods=methods)
        assert pickle.loads(pickle.dumps(alone)).weight == OPTIMUM


def results(comm):
    graph, solver = disredu.read_graph(STORED), disredu.Solver(comm)
    first = disredu.solve(graph, algorithm="GS")
    for format in "mask", "ids", "pace":
        first.write(format, format=format)
        assert (read_solution(graph, format, format=format) == first.local_mask).all()
        assert disredu.verify(graph, format).weight == first.weight
    write_solution(graph, first.local_mask, "start", format=None)
    blocks = put(comm, "blocks", "0\n" * 40)
    for initial in first, first.local_mask, "start":
        for partition in blocks, read_blocks(graph, blocks):
            result = solver.solve(graph, initial=initial, blocks=partition, checkpoint="best")
            assert (result.weight, result.upper_bound, result.gap) == (OPTIMUM, OPTIMUM, 0)
    assert (result.optimal, result.rank, result.rank_proved) == (True, 1, True)
    ids, cover = comm.bcast((result.gather(root=0), result.vertex_cover(root=0)))
    assert (chosen(result), len(cover)) == ((ids + 1).tolist(), 40 - result.size)

    seen, saved = [], []
    stopped = disredu.Solver(comm, time_limit=60, checkpoint_interval=0.01).solve(
        disredu.generate("gnm;n=3000;m=15000"),
        progress=seen.append,
        checkpoint=saved.append,
        stop=lambda: bool(saved),
    )
    assert stopped.report["stopped"] and stopped.graph.total_weight(saved[0]) <= stopped.weight
    for progress in seen:
        assert (progress.bound is None) == (progress.gap is None)
    assert seen and stopped.report["history"][-1][1] == stopped.weight
    assert all({"seconds", "steps"} <= set(each) for each in stopped.report["methods"].values())


def problems(comm):
    edges, solver = [("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")], disredu.Solver(comm)
    assert chosen(disredu.solve(edges, problem="clique")) == ["a", "b", "c"]
    cover = disredu.solve(edges, problem="vertex_cover", exclude=["c"])
    assert (chosen(cover), cover.lower_bound, cover.upper_bound) == (["a", "b", "d"], 3, None)
    forced = solver.solve(edges, include=put(comm, "in", "b\n"), exclude=["d"])
    assert chosen(forced) == ["b"]

    verdict = disredu.verify(edges, ["a", "b"])
    assert (verdict.valid, verdict.independent, set(verdict.conflict)) == (False, False, {"a", "b"})
    verdict = disredu.verify(edges, ["a"], problem="independent_set", include=["d"], exclude=["b"])
    assert (verdict.weight, verdict.size, verdict.misplaced) == (1, 1, "d")
    verdict = disredu.verify(edges, ["a"])
    assert (verdict.maximal, verdict.free_vertex) == (False, "d")

    bundles = {"x": {"north", "city"}, "y": {"city"}, "z": {"north"}}
    bids = Graph.from_sets(bundles, {"x": 5, "y": 3, "z": 3}, root=0)
    first, second = solver.best_sets(bids, 2)
    assert (chosen(first), second.weight, second.rank, second.rank_proved) == (
        ["y", "z"],
        5,
        2,
        True,
    )
    offsets, members = bids.local_groups()
    assert (comm.allreduce(len(offsets) - 1), comm.allreduce(len(members))) == (2, 4)
    assert chosen(solver.solve(bids.with_weights({"x": 9, "y": 3, "z": 3}))) == ["x"]
    rows = Graph.from_sets(csr_array(PATH_MATRIX), [1, 2, 4])
    own = Graph.from_sets([{comm.rank}, {comm.rank, "all"}], [1, 2], root=None)
    assert (solver.solve(rows).weight, solver.solve(own).weight) == (6, comm.size + 1)
    alone = Graph.from_edges([(0, 1), (1, 2)], comm=MPI.COMM_SELF).with_weights([1, 3, 1])
    assert disredu.Solver(MPI.COMM_SELF).solve(alone).vertices() == [1]


def kernels_and_certificates(comm):
    graph = disredu.read_graph(STORED)
    disredu.Solver(comm, rules="simplicial_vertex").reduce(graph).save("trace")
    kernel = disredu.Kernel.load("trace", graph)
    inner = disredu.solve(kernel.graph)
    inner.write("inner")
    whole = np.concatenate(comm.allgather(inner.local_mask))
    lifted = [kernel.lift(each) for each in (inner, inner.local_mask, "inner")]
    assert {each.weight for each in [*lifted, kernel.lift(whole, root=0)]} == {OPTIMUM}
    assert lifted[0].upper_bound == inner.weight + kernel.offset == OPTIMUM
    for name, format in ("k.graph.xz", None), ("k.bgf", None), ("k", "parhip"):
        kernel.graph.write(name, format=format)
        assert disredu.solve(name).weight == inner.weight
    bound = disredu.Solver().certify(STORED, "cliques")
    assert disredu.verify_certificate(STORED, "cliques") == bound >= OPTIMUM


def graphs(comm):
    weights, named = [1, 3, 1], {"a": 1, "b": 3, "c": 1}
    columns = {"u": ["a", "b", "a"], "v": ["b", "c", "c"], "r": [0.9, -0.9, 0.1]}
    table = {"columns": ("u", "v"), "where": "abs(r)>0.5", "root": 0}
    nodes, indexed = networkx.path_graph(3), igraph.Graph([(0, 1), (1, 2)])
    networkx.set_node_attributes(nodes, dict(enumerate(weights)), "w")
    indexed.vs["w"] = weights
    for graph in (
        Graph.from_csr([0, 1, 3, 4], [1, 0, 2, 1], weights, root=0, self_loops="ignore"),
        Graph.from_edges([(0, 1), (1, 2)], weights=weights, num_vertices=3, root=0),
        Graph.from_edges(pd.DataFrame(columns), pd.Series(named), **table),
        Graph.from_edges(pl.DataFrame(columns), named, **table),
        Graph.from_edges(pa.table(columns), named, **table),
        Graph.from_scipy(csr_array(PATH_MATRIX + 0.1), weights, where=">0.5", root=0),
        Graph.from_networkx(nodes, weight="w", root=0),
        Graph.from_networkx(nodes, weight=weights),
        Graph.from_igraph(indexed, weight="w"),
        Graph.from_rustworkx(rustworkx.generators.path_graph(3), weight=weights),
    ):
        assert (graph.num_vertices, graph.num_edges, disredu.solve(graph).weight) == (3, 2, 3)
    assert disredu.solve(PATH_MATRIX, weights).weight == 3
    assert disredu.Solver().solve(nodes, weight="w").weight == 3
    assert chosen(disredu.solve([*PATH, ("a", "a")], self_loops="forbid", exclude=["b"])) == ["c"]
    assert disredu.solve(nodes, [0.4, 0.7, 0.4]).weight == 0.8
    assert disredu.solve(nodes, [2**70, 1, 2**70]).weight == 2**71

    graph = Graph.from_edges(PATH, named, root=0, comm=comm)
    everything = np.ones(graph.num_local_vertices, bool)
    assert (graph.has_free_labels, graph.scale.exact, graph.name_of(1)) == (True, True, "b")
    assert graph.load_seconds >= 0 and graph.total_weight(everything) == 5
    assert graph.labels.tolist() == list("abc"[graph.first_vertex :][: len(graph.weights)])
    assert graph.local_csr()[2].tolist() == graph.weights.tolist()
    views = (
        graph.gather_vertices(everything, root=0),
        graph.name_vertices(everything, root=0),
        graph.to_csr(root=0),
        graph.to_scipy(root=0),
        graph.to_networkx(root=0, weight="w"),
    )
    labels, names, rows, (matrix, _), network = comm.bcast(views)
    assert labels.tolist() == names == list(network) and network.nodes["b"]["w"] == 3
    assert rows[1].tolist() == matrix.indices.tolist() == [1, 0, 2, 1]


def generators(comm):
    graph = disredu.generate("rgg2d;N=8;M=10", seed=1, comm=comm)
    assert graph.num_edges == disredu.generate("rgg2d", n=256, avg_degree=8, seed=1).num_edges
    assert disredu.generate("rgg2d;n=9;radius=1;seed=2").num_edges > 18
    graph = disredu.generate("rhg", n=200, m=600, gamma=3, min_weight=7, max_weight=7)
    assert graph.total_weight(np.ones(graph.num_local_vertices, bool)) == 1400


def files(comm):
    for format, text in PATH_FILES.items():
        graph = disredu.read_graph(put(comm, "file", text), format=format)
        assert (graph.num_vertices, graph.num_edges) == (3, 2), format
    for packer in gzip, bz2, lzma:
        packed = put(comm, "packed", packer.compress(PATH_FILES["csv"].encode("utf-16")))
        assert chosen(disredu.solve(packed)) == ["a", "c"]
    if comm.rank == 0:
        frame = pd.DataFrame(PATH, columns=["source", "target"])
        frame.to_excel("xlsx", index=False, engine="openpyxl")
        frame.to_parquet("parquet")
    comm.Barrier()
    for format in "xlsx", "parquet":
        assert chosen(disredu.solve(format, format=format)) == ["a", "c"]

    reading = {"encoding": "latin-1", "columns": (2, 3), "header": True, "where": "r>=1"}
    table = put(comm, "table", "r;u;v\n1;Genève;Bern\n0;Bern;Chur\n".encode("latin-1"))
    weights = put(comm, "weights", "vertex,weight\nGenève,2\nBern,3\nChur,4\n".encode("latin-1"))
    graph = disredu.read_graph(table, format="csv", weights=weights, weight="weight", **reading)
    assert disredu.solve(graph).weight == 7
    assert disredu.Solver().solve(table, weights=weights, **reading).weight == 7


def places(comm):
    points = Graph.from_points([(0, 0), (3, 4), (6, 8)], radius=5, weights=[2, 3, 2])
    assert chosen(disredu.solve(points)) == [0, 2] and points.num_edges == 2
    towns = pd.DataFrame({"lat": [46.95, 46.76, 46.85], "lon": [7.45, 7.63, 9.53], "w": [9, 4, 3]})
    apart = Graph.from_points(towns[["lat", "lon"]], 50, towns.w, metric="haversine", root=0)
    assert chosen(disredu.solve(apart)) == [0, 2]
    slots = Graph.from_boxes([(9, 11), (11, 13), (10, 12)], [2, 2, 3], groups=["a", "a", "b"])
    assert chosen(disredu.solve(slots)) == [2]
    own = Graph.from_boxes([(comm.rank, comm.rank + 1)], root=None)
    assert disredu.solve(own).weight == comm.size
    assert disredu.solve(Graph.from_sets(PATH_MATRIX, [1, 2, 4])).weight == 6


def wishes(comm):
    chain = Graph.from_edges([(0, 1), (1, 2), (2, 3), (3, 4)], weights=[3, 5, 3, 5, 3], root=0)
    assert disredu.solve(chain, max_size=1).weight == 5
    assert chosen(disredu.solve(chain, exact_size=3)) == [0, 2, 4]
    limited = disredu.solve(chain, costs=[1, 4, 1, 4, 1], budget=5)
    assert (limited.weight, limited.cost) == (9, 3)
    assert disredu.verify(chain, [1, 3], max_size=1).broken_limit == "max_size"
    with pytest.raises(disredu.InfeasibleError) as caught:
        disredu.solve(chain, exact_size=4)
    assert caught.value.proved
    kept = disredu.solve([*PATH, ("c", "d")], priority={"a": 0, "b": 9, "c": 1, "d": 2})
    assert (chosen(kept), kept.weight, kept.priority) == (["b", "d"], 2, 11)
    old = disredu.solve(chain)
    new = disredu.solve(chain.with_weights([3, 5, 3, 1, 3]), near=old, exclude=[0])
    assert chosen(new) == [1, 4] and comm.bcast(old.blockers()) == {0: 1, 2: 1, 4: 3}
    columns = disredu.Solver().sets_above(chain, threshold=8, k=5)
    assert [each.weight for each in columns] == [10, 9] and columns.exhausted


def tables(comm):
    pairs = put(comm, "pairs.csv", "a,b,score\nann,bob,0.25\nbob,cy,0.01\n")
    people = put(comm, "people.txt", "id\ndan\ncy\nbob\nann\n")
    graph = disredu.read_graph(pairs, columns="a,b", where="score>0.1", vertices=people)
    assert (graph.num_vertices, graph.num_edges, graph.name_of(0)) == (4, 1, "dan")
    king = put(comm, "king.kin", "FID ID1 ID2 Kinship\nA 1 2 0.25\nB 1 2 0.25\n")
    graph = disredu.read_graph(king, columns=(("FID", "ID1"), ("FID", "ID2")))
    assert (graph.num_edges, graph.name_of(0)) == (2, ("A", 1))
    distances = put(comm, "distances.phy", "3\nann\nbob\t0.01\ncy\t0.20\t0.30\n")
    assert disredu.solve(distances, where="<0.05").weight == 2


def errors_and_logging(comm):
    graph, solver = disredu.read_graph(STORED), disredu.Solver(comm)
    with pytest.raises(disredu.InputError, match="algorithm"):
        disredu.Solver(comm, algorithm="none such")
    with pytest.raises(OSError, match="/dev/full"):
        graph.write("/dev/full")
    with pytest.raises(SystemExit):
        solver.solve(disredu.generate("gnm;n=3000;m=15000"), stop=sys.exit)
    records, logger = [], logging.getLogger("disredu")
    logger.addFilter(records.append)
    try:
        disredu.read_graph(put(comm, "loop.csv", "source,target\na,a\na,b\n"))
    finally:
        logger.removeFilter(records.append)
    assert bool(records) == (comm.rank == 0)


def examples(comm):
    names = (
        "map_labelling thin_cities unrelated auction colouring distributed_grid exact_with_highs"
    )
    for name in names.split():
        assert find_spec(f"disredu.examples.{name}")


PAGES = [
    settings,
    results,
    problems,
    kernels_and_certificates,
    graphs,
    generators,
    files,
    places,
    wishes,
    tables,
    errors_and_logging,
    examples,
]
