import json

import numpy as np
import pytest
import scipy.optimize

import disredu
from command_fixture import command  # noqa: F401
from disredu import Graph, InputError

HEADER = "disredu certificate 1\nvertices 4\nunit 1/2\n"


def paw(comm, weights=(3, 4, 5, 2), **options):
    """A triangle on the first three vertices, and the last one hanging from the third."""
    edges = [(0, 1), (0, 2), (1, 2), (2, 3), *options.pop("loops", [])]
    return Graph.from_edges(edges, list(weights), comm=comm, root=0, **options)


def written(comm, path, text):
    comm.Barrier()
    if comm.rank == 0:
        path.write_bytes(text.encode())
    comm.Barrier()
    return path


@pytest.mark.ranks(1, 3)
def test_the_bound_is_the_multipliers_plus_what_they_leave_unpaid(comm, tmp_path):
    path = written(comm, tmp_path / "c", HEADER + "8 1 2 3\n\n1  3 4\r\n")
    assert disredu.verify_certificate(paw(comm), path) == 6  # 4 + 0.5, and 0.5 + 1.5 unpaid
    assert disredu.verify_certificate(paw(comm), path, problem="vertex_cover") == 8
    assert disredu.verify_certificate(paw(comm, (3, 4, 5, 2.25)), path) == 6.75
    barred = paw(comm, loops=[(3, 3)], self_loops="forbid")
    assert disredu.verify_certificate(barred, path) == 5


@pytest.mark.ranks(1, 3)
def test_a_false_or_damaged_certificate_is_refused(comm, tmp_path):
    for text, message in [
        (HEADER + "8 1 2 3\n1 1 4\n", "line 5 is no clique: [03] and [03] are not adjacent"),
        (HEADER + "-8 1 2\n", "line 4: expected a whole multiplier"),
        (HEADER + "0.5 1 2\n", "line 4: expected a whole multiplier"),
        (HEADER + "8 1 1\n", "line 4: the vertices must be distinct"),
        (HEADER + "8 0 1\n", "from 1 to 4"),
        (HEADER.replace("4", "5"), "for 5 vertices, but the graph has 4"),
        (HEADER.replace("1/2", "1/0"), "unit A/B"),
        (HEADER.replace("certificate 1", "certificate 2"), "has version 2"),
        ("", "not a certificate"),
    ]:
        with pytest.raises(InputError, match=message):
            disredu.verify_certificate(paw(comm), written(comm, tmp_path / "c", text))
    with pytest.raises(InputError, match="not a clique"):
        disredu.Solver(comm, problem="clique").certify(paw(comm), tmp_path / "c")


@pytest.mark.ranks(1, 3)
def test_the_bounds_of_a_packing_reach_the_lp_over_its_groups(comm, tmp_path):
    random = np.random.default_rng(0)
    sets = [random.choice(300, 4, replace=False).tolist() for _ in range(900)]
    weights = random.integers(-50, 1000, len(sets))
    uses = np.zeros((300, len(sets)))
    for column, elements in enumerate(sets):
        uses[elements, column] = 1
    relaxed = -scipy.optimize.linprog(-weights, uses, np.ones(300)).fun
    graph = Graph.from_sets(sets, weights, comm=comm)
    result = disredu.solve(graph, methods="relaxation", search_budget=10**8)
    assert result.weight < result.upper_bound <= 1.005 * relaxed
    assert result.weight < disredu.Solver(comm).certify(graph, tmp_path / "c") <= 1.005 * relaxed


@pytest.mark.ranks(1, 2)
def test_the_command_writes_and_checks_one(command):  # noqa: F811
    status, printed, _ = command("g.graph -o best.txt --certificate c.txt --json -")
    report = json.loads(printed)
    assert status == 0 and report["weight"] <= report["certified_bound"] < 1.1 * report["weight"]
    claim = f"the optimum is at most {report['certified_bound']}"
    for flags in "--verify c.txt", "--verify best.txt --certificate c.txt":
        status, printed, _ = command(f"g.graph {flags}")
        assert status == 0 and claim in printed
        assert ("independent and maximal" in printed) == ("best" in flags)
    everything = " ".join(map(str, range(1, 501)))
    forged = f"disredu certificate 1\nvertices 500\nunit 1/1\n200 {everything}\n"
    status, printed, _ = command("g.graph --verify f.txt", f_txt=forged)
    assert status == 1 and "line 4 is no clique" in printed
