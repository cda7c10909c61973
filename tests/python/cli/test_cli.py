"""The command's work, run inside a job that is already up. test_job.py starts real commands."""

import json
import os
import resource
import signal

import matplotlib.image
import numpy as np
import pytest

import disredu
from disredu import InputError, Progress
from disredu.cli import display
from disredu.examples import EXAMPLE_GRAPH
from problems import gathered


@pytest.mark.ranks(1, 3)
def test_solution_report_and_summary_agree(comm, command, tmp_path):
    status, out, _ = command("g.graph -a rnps -o out --json report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    mask = np.loadtxt("out", dtype=bool)
    problem = gathered(disredu.read_graph("g.graph"))
    assert (status, report["algorithm"], report["ranks"]) == (0, "RnPS", comm.size)
    assert (problem.weights[mask].sum(), mask.sum()) == (report["weight"], report["size"])
    assert not mask[problem.edges].all(axis=1).any()
    assert out.count(f"weight    {report['weight']}") == 1
    assert sorted(os.listdir()) == ["g.graph", "out", "report.json"]


@pytest.mark.ranks(2)
def test_standard_output_holds_only_the_report_when_asked(command):
    _, out, err = command("--example --json -")
    assert json.loads(out)["graph"]["vertices"] == 500
    assert err.count("500 vertices, ") == 1
    assert command("--example --quiet") == (0, "", "")


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("algorithm", ["DisReduS", "DisReduA", "RnPA"])
def test_the_written_kernel_is_the_reported_one(comm, command, algorithm):
    _, out, _ = command(
        f"g.graph -a {algorithm} --rules degree_one,simplicial_vertex --kernel k --json -"
    )
    report, kernel = json.loads(out), disredu.read_graph("k", format="metis")
    assert 0 < kernel.num_vertices == report["kernel"]["vertices"] < 500
    assert kernel.num_edges == report["kernel"]["edges"]
    assert (report["weight"] is None) == algorithm.startswith("DisRedu")


@pytest.mark.ranks(2)
def test_flags_override_the_config_file(command):
    _, out, _ = command(
        "g.graph --config c.toml --seed 9 --json -", c_toml="algorithm='GA'\nseed=1"
    )
    assert (json.loads(out)["algorithm"], json.loads(out)["config"]["seed"]) == ("GA", 9)


@pytest.mark.ranks(1, 2)
def test_named_vertices_come_back_by_name_and_warnings_come_once(command, tmp_path):
    files = {"e_csv": "source,target\nAda,Bo\nBo,Cy\nCy,Cy\n", "w_csv": "Ada,2\nBo,3\nCy,2\n"}
    _, _, err = command("e.csv --weights w.csv -o out", **files)
    assert (tmp_path / "out").read_text().split() == ["Ada", "Cy"]
    assert err.count("disredu-run: warning:") == 1
    command("e.csv --weights w.csv --self-loops forbid -o other")
    assert (tmp_path / "other").read_text().split() == ["Bo"]
    status, out, _ = command("e.csv --weights w.csv --self-loops forbid --verify out")
    assert (status, "NOT independent: Cy and Cy" in out) == (1, True)


@pytest.mark.ranks(2)
def test_a_generated_graph_follows_the_seed(command):
    lines = [f"--generate 'rgg2d;N=10;M=12' -a GS --seed {seed} --json -" for seed in (1, 1, 2)]
    first, again, other = (json.loads(command(line)[1])["weight"] for line in lines)
    assert first == again != other


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize(
    ("solution", "status", "finding"),
    [
        ("1\n0\n1\n", 0, "2 vertices, independent and maximal\nweight    4"),
        ("1\n0\n0\n", 0, "not maximal: 3 could be added"),
        ("0\n1\n1\n", 1, "NOT independent: "),
    ],
)
def test_verify_judges_a_solution_file(command, solution, status, finding):
    found, out, _ = command("p.graph --verify s", p_graph="3 2 10\n2 2\n3 1 3\n2 2\n", s=solution)
    assert found == status
    assert finding in out


@pytest.mark.ranks(3)
def test_a_run_resumes_in_place(comm, command):
    best = json.loads(command("g.graph -a RnPS -o best --json -")[1])["weight"]
    alone = json.loads(command("g.graph -a GS --json -")[1])["weight"]
    resumed = json.loads(command("g.graph -a GS --initial best -o best --json -")[1])["weight"]
    assert alone < best <= resumed


def test_the_plot_shows_bars(command):
    command("g.graph --plot chart.png")
    pixels = matplotlib.image.imread("chart.png")
    is_blue = pixels[..., 2] - pixels[..., 0] > 0.3
    assert all(half.mean() > 0.02 for half in np.array_split(is_blue, 2, axis=1))


@pytest.mark.ranks(2)
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "give one of GRAPH, --generate and --example"),
        ("g.graph other.graph", "one graph at a time"),
        ("g.graph --time-limt 3", "did you mean --time-limit"),
        ("g.graph --seed x", "invalid int value"),
        ("g.graph -o ''", "--output is empty"),
        ("g.graph --ranks 0", "at least 1"),
        ("g.graph --ranks 5", "the launcher started 2"),
        ("g.graph --verify s -o out", "--output has no meaning with --verify"),
        ("g.graph -a DisReduS -o out", "only reduces"),
        ("g.graph --config none.toml", "cannot read none.toml"),
        ("g.graph --plot chart.doc", "unknown picture format"),
        ("g.graph -o ./g.graph", "would overwrite the graph"),
        ("g.graph --kernel link", "would overwrite the graph"),
        ("g.graph --weights w --json w", "would overwrite the file of --weights"),
        ("g.graph -o out --json ./out", "would overwrite the file of --output"),
        # The graph is missing too: outputs are checked before it is read.
        ("none.graph -o no/out", "there is no folder no"),
        ("none.graph", "none.graph"),
    ],
)
def test_bad_usage_is_refused_and_nothing_is_written(comm, command, tmp_path, line, message):
    if comm.rank == 0:
        os.link("g.graph", "link")
    with pytest.raises(InputError, match=message):
        command(line)
    assert sorted(os.listdir()) == ["g.graph", "link"]
    assert (tmp_path / "g.graph").read_bytes() == EXAMPLE_GRAPH.read_bytes()


@pytest.mark.ranks(3)
def test_command_lines_that_differ_between_ranks(comm, command):
    with pytest.raises(InputError, match="output is out0 on rank 0 but out1 on rank 1"):
        command(f"g.graph -o out{comm.rank}")


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("flag", ["--output", "--json", "--kernel"])
def test_a_full_disk_leaves_the_earlier_file(comm, command, tmp_path, flag):
    command("--example", out="earlier")
    previous = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    resource.setrlimit(resource.RLIMIT_FSIZE, (600, previous[1]))
    try:
        with pytest.raises(OSError, match="cannot write out: File too large"):
            command(f"g.graph --rules none {flag} out")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, previous)
    comm.Barrier()
    assert (tmp_path / "out").read_text() == "earlier"
    assert sorted(os.listdir()) == ["g.graph", "out"]


def test_a_log_gets_a_line_for_each_phase_and_then_few(monkeypatch, capsys):
    clock = iter([0, 0.1, 1, 2, 3, 14])
    monkeypatch.setattr("disredu.solving.progress.monotonic", lambda: next(clock))
    with display.Display(quiet=False) as shown:
        for phase in "setup", "reduce", "search", "search", "search":
            shown.show(Progress(phase, 12345, 67 if phase == "search" else 0))
    assert capsys.readouterr().err.splitlines() == [
        "   1.0 s  reduce    12,345 vertices left",
        "   2.0 s  search    12,345 vertices left, weight 67",
        "  14.0 s  search    12,345 vertices left, weight 67",
    ]
