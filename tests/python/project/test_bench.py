import json
import shutil
import sys

import numpy as np
import pytest

import disredu
from commands import run
from disredu import InputError
from disredu.examples import EXAMPLE_GRAPH
from disredu.runtime.mpi import core
from disredu.solving.studies import simulate
from problems import gathered, sparse

# Reads its input as HtWIS does, and answers with figures that show what it was given.
STAND_IN = f"""#!{sys.executable}
import sys, numpy
words = numpy.fromfile(f"../Data/{{sys.argv[1]}}.gra", "<i4")
_, n, arcs = words[:3]
assert len(words) == 3 + 2 * n + arcs and words[3 : 3 + n].sum() == arcs
print(f"Kernel Size:{{n // 4}}\\npeakSize8")
print(f"total weight :{{words[3 + n : 3 + 2 * n].sum()}} ,  remainder : 0 , total time cost : 2.5")
"""


def test_the_benchmark_tabulates_what_it_ran(pytestconfig, tmp_path):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs/reference.tsv").write_text("graph\tbest_known\nexample\t20000\n")
    shutil.copy(EXAMPLE_GRAPH, tmp_path)
    (tmp_path / "htwis").write_text(STAND_IN)
    (tmp_path / "htwis").chmod(0o755)
    command = [sys.executable, pytestconfig.rootpath / "bench/run.py", "weak", "--vertices", 1000]
    command += ["--cases", "HtWIS", "RnPS", "RnPS@2,shuffle,regroup_share=0.25", "--repeats", 2]
    command += ["--htwis", "htwis", "--cache", ".", "--output", "."]
    finished = run(command, cwd=tmp_path, env={"DISREDU_DATA": str(tmp_path)})
    assert finished.returncode == 0, finished.stderr

    (series,) = json.loads((tmp_path / "custom.json").read_text())
    peer, ours, shuffled = series["runs"].values()
    weights = np.loadtxt(EXAMPLE_GRAPH, comments="%", usecols=0)[1:]
    assert [(each["weight"], each["seconds"]) for each in peer] == [(weights.sum(), 0.0025)] * 2
    assert shuffled[0]["report"]["config"]["regroup_limit"] == (500 + 2 * series["edges"]) // 4
    assert shuffled[0]["weight"] == pytest.approx(ours[0]["weight"], rel=0.02)
    assert f" {ours[0]['weight'] / 20000:.5f} |" in finished.stdout
    assert " 25.00% |" in finished.stdout
    assert "| rhg-2000 " in finished.stdout
    assert (tmp_path / "weak.png").stat().st_size > 0


def test_the_hard_benchmark_verifies_and_compares(pytestconfig, tmp_path):
    (tmp_path / "hard").mkdir()
    (tmp_path / "hard/path.clq").write_text("p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n")
    table = "file\tset\tproblem\tbest_known\npath.clq\tweighted\tclique\t{}\n"
    command = [sys.executable, pytestconfig.rootpath / "bench/hard.py", "weighted", "auto", "P=./p"]
    command += ["--seeds", 1, "--cache", ".", "--output", "."]

    def bench(best_known, vertices):
        (tmp_path / "hard/reference.tsv").write_text(table.format(best_known))
        answer = json.dumps({"seconds": 1, "vertices": vertices})
        (tmp_path / "p").write_text(f"#!/bin/sh\necho '{answer}'\n")
        (tmp_path / "p").chmod(0o755)
        return run(command, cwd=tmp_path, env={"DISREDU_DATA": str(tmp_path)})

    printed = bench(2, [0]).stdout
    assert "| auto | 1 | 1 | 0 |" in printed and "| P | 0 | 0 | 0 |" in printed
    assert "adjacent vertices" in bench(2, [0, 3]).stderr
    assert "below a known set" in bench(3, [0]).stderr


def test_the_limit_pass_sums_neighbour_weights(comm):
    problem = sparse(600, 2.8)
    sums, _ = core.solve.sum_neighbour_weights(problem.spread(comm)._csr)
    expected = np.bincount(
        problem.edges.ravel(), problem.weights[problem.edges[:, ::-1].ravel()], 600
    )
    assert (sums == expected).all()


def test_the_simulator_runs_many_ranks_in_one_process(comm):
    graph = disredu.read_graph(EXAMPLE_GRAPH)
    alone = simulate(graph, 1, algorithm="RnPS").weight
    assert alone == disredu.solve(graph, algorithm="RnPS").weight
    assert simulate(graph.with_weights(2 * graph.weights), 1, algorithm="GS").weight == (
        2 * simulate(graph, 1, algorithm="GS").weight
    )
    weight, counts, _ = simulate(graph, 100, algorithm="RnPA", regroup=False)
    optimum = gathered(graph).optimum(comm)
    assert 0.9 * optimum < weight <= optimum
    assert counts["messages"] > 100
    offset = simulate(graph, 1, algorithm="DisReduS").weight
    kernel = disredu.Solver(algorithm="DisReduS").reduce(graph)
    assert offset + gathered(kernel.graph).optimum(comm) == optimum


@pytest.mark.ranks(2)
def test_studies_refuse_a_distributed_graph(comm):
    with pytest.raises(InputError, match="whole graph on one rank"):
        simulate(sparse(90, 6).spread(comm), 4)
