"""What was released keeps working.

The files in version_1 were written by disredu 0.1.0, and `trace` by 0.2.0. Those in version_2 were
written by the release 1378f8a. Never write them anew.
"""

import json
import pickle
from pathlib import Path

import networkx
import numpy as np
import pytest
import second_manual

import disredu
from disredu import Graph
from disredu.io import FORMATS, read_blocks, read_solution, write_solution
from problems import Problem, gathered

pytestmark = pytest.mark.ranks(1, 2)

STORED = Path(__file__).with_name("version_1")
SECOND = STORED.with_name("version_2")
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
        progress=lambda progress: progress.phase,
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


def test_a_stored_trace_keeps_its_problem_and_its_forced_vertex(comm):
    graph = disredu.read_graph(STORED / "graph.metis")
    kernel = disredu.Kernel.load(SECOND / "cover.trace", graph)
    stored = gathered(disredu.read_graph(SECOND / "cover_kernel.graph.gz"))
    assert 0 < len(stored.edges) == kernel.graph.num_edges
    cover = kernel.lift(~stored.best_mask(), root=0)
    whole = gathered(graph)
    without_second = Problem(whole.edges, whole.weights * (np.arange(40) != 1))
    assert cover.problem == "vertex_cover"
    assert cover.weight == whole.weights.sum() - without_second.optimum(comm)
    assert 2 in comm.bcast(cover.vertices())


def test_a_stored_certificate_proves_a_stored_pace_solution(comm, tmp_path, command):
    graph, pace = disredu.read_graph(STORED / "graph.metis"), SECOND / "cover.pace"
    assert disredu.verify_certificate(graph, SECOND / "certificate") == 1521
    assert disredu.verify(graph, pace, problem="vertex_cover").size == 31
    write_solution(graph, read_solution(graph, pace), tmp_path / "again", format="pace")
    assert (tmp_path / "again").read_bytes() == pace.read_bytes()

    line = f"{STORED / 'graph.metis'} --json - --certificate"
    verdict = json.loads(command(f"{line} {SECOND / 'certificate'} --verify {pace}")[1])
    stored = json.loads((SECOND / "verdict.json").read_text())
    assert keys_of(stored) <= keys_of(verdict)
    assert all(verdict[key] == stored[key] for key in stored.keys() - {"version", "input"})
    report = json.loads(command(f"{line} new --solutions 1")[1])
    stored = json.loads((SECOND / "report.json").read_text())
    assert keys_of(stored) <= keys_of(report)
    assert stored["solutions"][0].items() <= report["solutions"][0].items()
    assert stored["input"].items() <= report["input"].items()


@pytest.mark.ranks(1)
@pytest.mark.parametrize(
    ("name", "problem", "vertices", "weight", "bounds", "rank"),
    [
        ("numbered", "independent_set", [2, 7, 12, 15, 18, 20, 26, 32, 37], 1521, (None, 1521), 1),
        ("clique", "clique", ["Bern", "Basel", "Zürich"], 1.2, (None, 1.2), 1),
        ("cover", "vertex_cover", ["Bern", "Basel", "Chur"], 1.0, (1.0, None), 1),
        ("runner_up", "independent_set", ["x"], 5, (None, 6), 2),
    ],
)
def test_a_pickled_result_opens_whole(
    comm, tmp_path, name, problem, vertices, weight, bounds, rank
):
    stored = pickle.loads((SECOND / "results.pickle").read_bytes())[name]
    for result in stored, pickle.loads(pickle.dumps(stored)):
        assert (result.problem, result.vertices(), result.weight) == (problem, vertices, weight)
        assert (result.lower_bound, result.upper_bound) == bounds
        assert (result.rank, result.rank_proved, result.optimal) == (rank, True, rank == 1)
        assert result.size == result.local_mask.sum() == len(result.gather()) == len(vertices)
        assert (result.report["gap"], result.report["version"]) == (result.gap, "0.2.0")
        assert f"weight={weight}" in repr(result)
        result.write(tmp_path / "out")
        verdict = disredu.verify(result.graph, tmp_path / "out", problem=problem)
        assert (verdict.valid, verdict.weight) == (True, weight)
        again = disredu.Solver(problem=problem).solve(result.graph, initial=result)
        assert again.optimal and again.report["input"]["format"] == result.report["input"]["format"]


def test_the_flags_of_the_second_release(comm, command):
    def report(line, **files):
        status, printed, _ = command(f"{line} --json -", **files)
        assert status == 0
        return json.loads(printed)

    table = "x,y,score\nann,bob,0.9\nbob,cy,0.8\ncy,dee,0.1\n"
    pairs = "t.csv --columns x,y --header --where 'score>0.5'"
    forced = report(f"{pairs} --include yes --exclude no", t_csv=table, yes="bob", no="dee")
    assert forced["size"] == 1
    assert report(f"{pairs} --problem clique --gap 0 --target 9")["size"] == 2
    assert (
        report("e.txt --no-header --problem vertex-cover", e_txt="a b\nb c\n")["lower_bound"] == 1
    )
    gml = "graph [ node [ id 0 w 2 ] node [ id 1 w 7 ] edge [ source 0 target 1 ] ]"
    assert report("g.gml --weight-attribute w", g_gml=gml)["weight"] == 7
    best = report(f"g.graph --methods paths,relaxation --table-bytes 999 --threads {3 - comm.size}")
    assert best["weight"] <= best["upper_bound"]

    report("b --format sets --solutions 2 -o a.txt --output-format ids", b="5 n c\n3 c\n3 n\n")
    assert (Path("a.txt").read_text(), Path("a.2.txt").read_text()) == ("2\n3\n", "1\n")
    kernel = report("g.graph -a DisReduA --rules degree_one --kernel k.bgf --trace t")["kernel"]
    inner = report("k.bgf -a RGA -o k.solution")
    lifted = report("g.graph --trace t --lift k.solution -o best --output-format pace")
    assert lifted["weight"] >= inner["weight"] + kernel["offset"]
    assert report("g.graph --verify best")["weight"] == lifted["weight"]


@pytest.mark.parametrize("page", second_manual.PAGES, ids=lambda page: page.__name__)
def test_a_program_written_against_the_second_manual(comm, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    page(comm)
