"""What was released keeps working.

The files in version_1 were written by disredu 0.1.0, and `trace` by 0.2.0. Those in version_2 were
written by the release 1378f8a, and those in version_3 by c88ddfe. Never write them anew.
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import released_manual

import disredu
from disredu.io import read_solution, write_solution
from problems import Problem, gathered

pytestmark = pytest.mark.ranks(1, 2)

STORED = Path(__file__).with_name("version_1")
SECOND = STORED.with_name("version_2")
THIRD = STORED.with_name("version_3")
TOWNS = "--points lat,lon --metric haversine --radius 20 --weight-column people"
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


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("towns.csv", "rows.csv"),
        ("towns.parquet", "rows_of_parquet.csv"),
        ("towns.parquet", "rows.parquet"),
        ("towns.xlsx", "rows.xlsx"),
        ("towns.xlsx", "rows_of_sheet.txt"),
    ],
)
def test_stored_rows_open_whole(command, table, rows):
    verdict = json.loads(command(f"{THIRD / table} {TOWNS} --verify {THIRD / rows} --json -")[1])
    assert (verdict["maximal"], verdict["weight"], verdict["size"]) == (True, 298, 3)


@pytest.mark.parametrize(("name", "format"), [("rows.csv", "rows"), ("blockers", "blockers")])
def test_rows_and_blockers_are_written_alike(command, name, format):
    command(f"{THIRD / 'towns.csv'} {TOWNS} -o again --output-format {format}")
    assert Path("again").read_bytes() == (THIRD / name).read_bytes()


@pytest.mark.ranks(1)
@pytest.mark.parametrize(
    ("name", "vertices", "weight", "cost", "priority", "edges"),
    [
        ("points", [0, 2], 4, None, None, 2),
        ("boxes", [2], 3, None, None, 3),
        ("sets", ["y", "z"], 6, None, None, 2),
        ("budget", [0, 2, 4], 9, 3, None, 4),
        ("priority", ["b", "d"], 2, None, 11, 3),
    ],
)
def test_a_pickled_result_of_items_or_limits_opens_whole(
    comm, name, vertices, weight, cost, priority, edges
):
    stored = pickle.loads((THIRD / "results.pickle").read_bytes())[name]
    for result in stored, pickle.loads(pickle.dumps(stored)):
        assert (result.vertices(), result.weight, result.optimal) == (vertices, weight, True)
        assert (result.cost, result.priority, result.graph.num_edges) == (cost, priority, edges)
        assert disredu.verify(result.graph, vertices).weight == result.report["weight"]
        assert len(result.blockers()) == result.graph.num_vertices - len(vertices)


def test_the_released_flags_for_other_problems(comm, command):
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


@pytest.mark.parametrize("page", released_manual.PAGES, ids=lambda page: page.__name__)
def test_a_program_written_against_the_manual(comm, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    page(comm)
