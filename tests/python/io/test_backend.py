"""networkx finds a backend only as it is imported, so its calls run in a process of their own."""

import sys
import tomllib
from pathlib import Path

import networkx
import pytest

from commands import run
from disredu.backend import describe, functions

THEIR_TESTS = """
import sys, warnings, networkx, pytest
assert not {"numpy", "disredu._core", "mpi4py"} & set(sys.modules)
assert "disredu" in networkx.max_weight_clique.__doc__
with warnings.catch_warnings(action="error"):
    path = networkx.path_graph(3)
    for weights, best in ([1, 2, 3], ([1, 2], 5)), ([9, 2, 3], ([0, 1], 11)):
        for node, weight in enumerate(weights):
            path.nodes[node]["weight"] = weight
        assert networkx.max_weight_clique(path, backend="disredu") == best
folder = networkx.__path__[0] + "/algorithms/"
files = "tests/test_max_weight_clique", "approximation/tests/test_clique"
files += ("approximation/tests/test_vertex_cover",)
flags = "--backend=disredu", "--assert=plain", "-k", "not Removal and not large_clique_size"
pytest.main([*flags, "-p", "no:cacheprovider", *(f"{folder}{f}.py" for f in files)])
"""


def test_the_tests_of_networkx_pass_through_the_entry_points(pytestconfig, tmp_path):
    project = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text())["project"]
    (folder := tmp_path / "disredu-0.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: disredu\nVersion: 0\n")
    groups = project["entry-points"].items()
    Path(folder, "entry_points.txt").write_text(
        "".join(f"[{group}]\ndisredu = {names['disredu']}\n" for group, names in groups)
    )
    finished = run([sys.executable, "-c", THEIR_TESTS], cwd=tmp_path)
    summary = finished.stdout.splitlines()[-1:]
    assert summary and " passed" in summary[0], finished.stderr
    assert "failed" not in summary[0] and "error" not in summary[0], finished.stdout
    assert all(callable(getattr(functions, name)) for name in describe()["functions"])


@pytest.mark.ranks(1, 2)
def test_each_process_gets_the_optimum_of_its_own_graph(comm, caplog):
    for seed in range(5):
        G = networkx.relabel_nodes(networkx.gnp_random_graph(20 + comm.rank, 0.5, seed), str)
        size = networkx.max_weight_clique(networkx.complement(G), None)[1]
        G.add_edge("0", "0")
        for i, node in enumerate(G):
            G.nodes[node]["w"] = (i * 7 % 11 - 2) * 10 ** (seed * 6) + i % 2
        clique, weight = functions.max_weight_clique(G, "w")
        assert (type(clique), type(weight)) == (list, int)
        assert weight == networkx.max_weight_clique(G, "w")[1]
        assert weight == sum(G.nodes[node]["w"] for node in clique)
        assert len(functions.maximum_independent_set(G)) == size
        assert len(functions.max_clique(G)) == networkx.max_weight_clique(G, None)[1]
        cover = functions.min_weighted_vertex_cover(G.to_directed())
        assert all(u in cover or v in cover for u, v in G.edges) and len(cover) <= len(G) - size + 1
    assert not caplog.records


def test_an_unproved_clique_is_not_returned():
    with pytest.raises(networkx.ExceededMaxIterations):
        functions.max_weight_clique(networkx.gnp_random_graph(200, 0.9, 1), None, search_budget=0)


def test_a_cover_is_within_twice_the_optimum_whatever_the_algorithm():
    """Greedy keeps the hub out, which is only just the heaviest, and so needs all the leaves."""
    star = networkx.star_graph(9)
    star.nodes[0]["w"] = 2
    assert functions.min_weighted_vertex_cover(star, "w", algorithm="GS") == {0, 1}
