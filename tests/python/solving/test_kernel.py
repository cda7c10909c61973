import numpy as np
import pytest

import disredu
from disredu import InputError, Solver
from disredu.runtime.mpi import core
from problems import REDUCERS, gathered, geometric, lift_optimum, medium, path, sparse

PLAIN = {"regroup": False, "sweep": False, "wide_border": False}
OWN_WEIGHTS = {
    "osm_district-of-columbia-AM1": 196475,
    "osm_maine-AM3": 26734,
    "MT-D-01": 238166485,
}


@pytest.mark.ranks(1, 2, 3, 8)
@pytest.mark.parametrize("algorithm", REDUCERS)
@pytest.mark.parametrize(
    "settings",
    [PLAIN, {}, {"rules": "strong"}, {"buffer_bytes": 1, "poll_interval": 1, "regroup": False}],
    ids=["plain", "default", "strong", "eager"],
)
def test_an_optimum_of_the_kernel_lifts_to_an_optimum(comm, algorithm, settings):
    for problem in medium():
        kernel = Solver(comm, algorithm=algorithm, **settings).reduce(problem.spread(comm))
        result = lift_optimum(kernel)
        problem.check(result)
        assert result.weight == problem.optimum(comm)
        assert result.weight == gathered(kernel.graph).optimum(comm) + kernel.offset


@pytest.mark.ranks(1, 2, 3, 8, timeout=300)
@pytest.mark.parametrize("name", OWN_WEIGHTS)
def test_real_weighted_graphs_reach_their_known_optimum(comm, data_folder, name):
    graph = disredu.read_graph(data_folder / "graphs" / f"{name}.graph", comm=comm)
    kernel = Solver(comm, algorithm=REDUCERS[comm.size % 2]).reduce(graph)
    assert lift_optimum(kernel).weight == OWN_WEIGHTS[name]


@pytest.mark.ranks(1, 3)
def test_any_independent_set_lifts(comm):
    problem = sparse(2000, 6)
    kernel = Solver(comm, algorithm="DisReduA").reduce(problem.spread(comm))
    assert 0 < kernel.graph.num_vertices == kernel.report["kernel"]["vertices"] < 2000
    assert kernel.graph.num_edges == kernel.report["kernel"]["edges"]
    greedy = disredu.solve(kernel.graph, algorithm="GS")
    nothing = np.zeros(kernel.graph.num_local_vertices, bool)
    almost_whole = greedy.local_mask * (1 - 1e-9)
    for mask, weight in (greedy, greedy.weight), (almost_whole, greedy.weight), (nothing, 0):
        result = kernel.lift(mask)
        problem.check(result)
        assert result.weight >= weight + kernel.offset
        assert not result.optimal


@pytest.mark.ranks(1, 3)
def test_lifting_refuses_what_is_no_solution_of_the_kernel(comm):
    graph = sparse(2000, 6).spread(comm)
    kernel = Solver(comm, algorithm="DisReduS").reduce(graph)
    count = kernel.graph.num_local_vertices
    with pytest.raises(InputError, match="independent"):
        kernel.lift(np.ones(count, bool))
    with pytest.raises(InputError, match=f"entries, but rank {comm.size - 1} has"):
        kernel.lift(np.zeros(count + (comm.rank == comm.size - 1), bool))
    with pytest.raises(InputError, match=r"only 0 and 1, but entry 0 is 0\.5"):
        kernel.lift(np.full(count, 0.5))
    with pytest.raises(InputError, match="another graph"):
        kernel.lift(disredu.solve(graph, algorithm="GS"))


def test_rules_are_chosen_and_counted_one_by_one(comm):
    problem = geometric(300, 4)
    graph = problem.spread(comm)
    for rule in core.solve.RULE_NAMES:
        kernel = Solver(comm, algorithm="DisReduS", rules=[rule]).reduce(graph)
        counts = kernel.report["rules"]
        assert {name for name in counts if counts[name]["applied"]} == {rule}
        assert lift_optimum(kernel).weight == problem.optimum(comm)
    assert Solver(comm, rules="none").reduce(graph).graph.num_edges == len(problem.edges)


def test_larger_subproblems_remove_more(comm):
    graph = geometric(2000, 8).spread(comm)
    small, large = (
        Solver(comm, rules="heavy_vertex", subproblem_size=size).reduce(graph).graph.num_vertices
        for size in (2, 16)
    )
    assert large < small


@pytest.mark.ranks(1, 2)
def test_the_offset_is_in_the_callers_units(comm):
    kernel = Solver(comm).reduce(path([0.4, 0.7, 0.4]).spread(comm))
    assert (kernel.graph.num_vertices, kernel.offset) == (0, pytest.approx(0.8))
    assert kernel.lift([]).weight == 0.8


def test_a_reducer_does_not_solve(comm):
    with pytest.raises(InputError, match="DisReduS only reduces"):
        disredu.solve(path([1, 1]).spread(comm), algorithm="disredus")
