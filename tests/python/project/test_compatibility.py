"""What was released keeps working.

The files in version_1 were written by disredu 0.1.0, and `trace` by 0.2.0. Never write them anew.
"""

import json
from pathlib import Path

import networkx
import numpy as np
import pytest

import disredu
from disredu import Graph
from disredu.io import FORMATS, read_blocks, read_solution, write_solution
from problems import gathered

pytestmark = pytest.mark.ranks(1, 2)

STORED = Path(__file__).with_name("version_1")
REPORT = json.loads((STORED / "report.json").read_text())


def keys_of(report, prefix=""):
    inner = (
        keys_of(value, f"{prefix}{key}.") for key, value in report.items() if type(value) is dict
    )
    return {prefix + key for key in report}.union(*inner)


@pytest.mark.parametrize("name", ["graph.metis", "graph.parhip"])
def test_stored_graphs_open_whole_and_are_written_alike(comm, tmp_path, name):
    graph = disredu.read_graph(STORED / name)
    assert (graph.num_vertices, graph.num_edges) == (40, 168)
    for each in "graph.metis", "graph.parhip":
        graph.write(tmp_path / each)
        assert (tmp_path / each).read_bytes() == (STORED / each).read_bytes()


@pytest.mark.parametrize("format", ["mask", "ids"])
def test_stored_solutions_open_whole_and_are_written_alike(comm, tmp_path, format):
    graph, stored = disredu.read_graph(STORED / "graph.metis"), STORED / f"solution.{format}"
    verdict = disredu.verify(graph, stored)
    assert (verdict.maximal, verdict.weight, verdict.size) == (True, 1521, 9)
    write_solution(graph, read_solution(graph, stored), tmp_path / "again", format=format)
    assert (tmp_path / "again").read_bytes() == stored.read_bytes()


def test_a_stored_solution_with_names_opens(comm):
    graph = disredu.read_graph(STORED / "names.csv")
    chosen = comm.bcast(graph.gather_vertices(read_solution(graph, STORED / "names.ids")))
    assert chosen.tolist() == ["Zürich", "La Chaux-de-Fonds, NE", "=Sion"]


def test_a_stored_kernel_is_solved_and_lifted_by_a_stored_trace(comm):
    graph = disredu.read_graph(STORED / "graph.metis")
    kernel = disredu.Kernel.load(STORED / "trace", graph)
    best = gathered(disredu.read_graph(STORED / "kernel.graph")).best_mask()
    assert 0 < len(best) < graph.num_vertices
    assert kernel.lift(best, root=0).weight == gathered(graph).optimum(comm)


def test_a_stored_config_gives_the_stored_report(comm, command):
    graph = STORED / "graph.metis"
    report = json.loads(command(f"{graph} --config {STORED / 'config.toml'} --json -")[1])
    assert keys_of(REPORT) <= keys_of(report)
    assert REPORT["config"].items() <= report["config"].items()
    assert comm.size > 1 or report["weight"] == REPORT["weight"]
    verdict = json.loads(command(f"{graph} --verify {STORED / 'solution.ids'} --json -")[1])
    stored = json.loads((STORED / "verdict.json").read_text())
    assert (stored | {"version": disredu.__version__}).items() <= verdict.items()


def test_the_released_flags(comm, command):
    settings = (
        "--algorithm auto --seed 1 --time-limit 5 --search-budget 9 --checkpoint-interval 1 "
        "--rules paper,twin --no-sweep --subproblem-size 4 --rating difference --no-wide-border "
        "--no-asynchronous --buffer-bytes 64 --poll-interval 9 --no-rebalance --no-regroup "
        "--regroup-limit 99999 --imbalance 0.1"
    )
    files = (
        "p.txt --format edgelist --encoding latin-1 --self-loops forbid --weights w "
        "--initial start --blocks blocks --output out --output-format ids --kernel k.parhip "
        "--plot p.png --quiet"
    )
    given = {
        "p_txt": "1 2\n2 3\n3 3\n",
        "w": "2\n3\n9\n",
        "start": "1\n0\n0\n",
        "blocks": "0\n" * 3,
    }
    assert command(f"{files} {settings}", **given)[0] == 0
    assert Path("out").read_text() == "2\n"
    for line in "--example -a RnPA --partition -q", "--generate 'rgg2d;N=6;M=7' -o out":
        assert command(line)[0] == 0


def test_a_program_written_against_the_first_manual(comm, tmp_path):
    assert {"metis", "parhip", "dimacs", "pace", "mtx", "edgelist", "csv", "tsv"} <= set(FORMATS)
    graph = disredu.read_graph(STORED / "graph.metis", comm=comm, format="metis", encoding=None)
    config = disredu.Config.from_toml(STORED / "config.toml")
    first = disredu.Solver(comm, config=config).solve(graph)
    assert (first.optimal, first.upper_bound, first.gap) == (False, None, None)

    if comm.rank == 0:
        (tmp_path / "blocks").write_text("0\n" * 40)
    comm.Barrier()
    result = disredu.Solver(comm, algorithm="auto", time_limit=20, seed=0).solve(
        graph,
        initial=first,
        blocks=read_blocks(graph, tmp_path / "blocks"),
        checkpoint=tmp_path / "best",
        progress=lambda progress: disredu.Progress(*progress),
        stop=lambda: False,
    )
    assert (result.optimal, result.upper_bound, result.gap) == (True, result.weight, 0)
    assert graph.total_weight(result.local_mask) == result.report["weight"]
    chosen, cover = comm.bcast((result.gather(root=0), result.vertex_cover(root=0)))
    assert (sorted([*chosen, *cover]), len(chosen)) == (list(range(40)), result.size)
    result.write(tmp_path / "out", format="mask")
    verdict = disredu.verify(graph, tmp_path / "out")
    assert (verdict.independent, verdict.conflict, verdict.free_vertex) == (True, None, None)

    kernel = disredu.Solver(comm, rules="simplicial_vertex").reduce(graph)
    inner = disredu.solve(kernel.graph)
    assert kernel.lift(inner.local_mask).weight == inner.weight + kernel.offset == result.weight

    rows, (matrix, weights) = graph.to_csr(root=0), comm.bcast(graph.to_scipy(root=0))
    for same in (
        Graph.from_csr(*graph.local_csr(), comm=comm),
        Graph.from_csr(*(rows or [None] * 3), root=0),
        Graph.from_scipy(matrix, weights, root=0),
        Graph.from_edges(np.argwhere(matrix.toarray()), weights, num_vertices=40, root=0),
        Graph.from_networkx(graph.to_networkx(root=0, weight="w"), weight="w", root=0),
    ):
        assert disredu.solve(same).weight == result.weight
    assert disredu.solve(matrix, weights).weight == result.weight
    assert disredu.solve(networkx.path_graph(3), weights=[1, 3, 1]).weight == 3
    assert (graph.name_of(0), graph.has_free_labels, graph.scale.exact) == (1, False, True)
    assert graph.labels[0] == graph.first_vertex and graph.load_seconds > 0
    assert len(graph.weights) == graph.num_local_vertices
    assert disredu.generate("gnm", n=20, m=30, seed=1).num_edges == 30
    assert issubclass(disredu.InputError, ValueError) and issubclass(
        disredu.MpiSetupError, Exception
    )
