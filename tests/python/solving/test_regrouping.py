"""Regrouping, partitioning and the caller's own blocks."""

import numpy as np
import pytest

from disredu import InputError, Solver
from disredu.runtime.mpi import MPI
from disredu.solving.studies import simulate
from problems import REDUCERS, SOLVERS, Problem, geometric, lift_optimum, medium, path, sparse


def local_blocks(graph, seed):
    every = np.random.default_rng(seed).integers(0, graph.comm.size, graph.num_vertices)
    return every[graph.first_vertex :][: graph.num_local_vertices]


@pytest.mark.ranks(2, 3, 8)
@pytest.mark.parametrize("way", ["partition", "blocks", "low limit"])
def test_reduction_stays_exact(comm, way):
    settings = {"partition": {"partition": True}, "low limit": {"regroup_limit": 300}}.get(way, {})
    for index, problem in enumerate(medium()):
        graph = problem.spread(comm)
        blocks = local_blocks(graph, index) if way == "blocks" else None
        solver = Solver(comm, algorithm=REDUCERS[index % 2], **settings)
        result = lift_optimum(solver.reduce(graph, blocks=blocks))
        problem.check(result)
        assert result.weight == problem.optimum(comm)


@pytest.mark.ranks(3, 8)
def test_regrouping_undoes_the_cost_of_the_border(comm):
    problem = geometric(20000, 6).shuffled()

    def kernel_share(on, **settings):
        kernel = Solver(on, algorithm="DisReduS", **settings).reduce(problem.spread(on))
        return kernel.graph.num_vertices / 20000

    alone = comm.bcast(kernel_share(MPI.COMM_SELF) if comm.rank == 0 else None)
    assert kernel_share(comm) < alone + 0.01
    assert kernel_share(comm, regroup=False) > alone + 0.2


@pytest.mark.ranks(2, 3)
@pytest.mark.parametrize("partition", [False, True])
def test_segments_of_ids_remove_the_border_and_keep_the_optimum(comm, partition):
    weights = np.random.default_rng(0).integers(1, 200, 150000)
    without, best = 0, 0
    for weight in weights.tolist():
        without, best = best, max(best, without + weight)
    problem = path(weights).in_trips(6)
    kernel = Solver(comm, partition=partition).reduce(problem.spread(comm))
    result = lift_optimum(kernel)
    problem.check(result)
    assert result.weight == best
    assert kernel.report["graph"]["cut_edges"] < 0.04 * len(weights)


@pytest.mark.ranks(8)
def test_regrouping_keeps_to_its_limit(comm):
    problem = geometric(20000, 6).shuffled()
    limit = (20000 + 2 * len(problem.edges)) // 4
    report = Solver(comm, regroup_limit=limit).reduce(problem.spread(comm)).report
    assert report["events"]["regroupings"] > 0
    assert 0 < report["busiest_rank"]["regrouped_share"] <= limit


@pytest.mark.ranks(1, 3, 8)
def test_partitioning_cuts_few_edges_and_answers_in_the_callers_order(comm):
    problem = geometric(20000, 8).shuffled()
    graph = problem.spread(comm)
    for algorithm in SOLVERS:
        result = Solver(comm, algorithm=algorithm, partition=True).solve(graph)
        problem.check(result)
        assert result.report["graph"]["cut_edges"] < 0.05 * graph.num_edges


@pytest.mark.ranks(8)
def test_partitioning_a_tiny_graph_prints_nothing(comm, capfd):
    for count in 0, 1, 3, 9, 12:
        problem = path(np.ones(count, int))
        problem.check(Solver(comm, partition=True).solve(problem.spread(comm)))
    assert capfd.readouterr().out == ""


@pytest.mark.ranks(3)
def test_blocks_are_followed_from_an_array_or_a_file(comm, tmp_path):
    problem = geometric(300, 6)
    graph = problem.spread(comm)
    mine = local_blocks(graph, seed=0)
    every = np.concatenate(comm.allgather(mine))
    if comm.rank == 0:
        np.savetxt(tmp_path / "blocks", every, fmt="%d")
    comm.Barrier()
    for blocks in mine, tmp_path / "blocks":
        result = Solver(comm).solve(graph, blocks=blocks)
        problem.check(result)
        assert result.report["graph"]["cut_edges"] == np.count_nonzero(
            np.diff(every[problem.edges])
        )


@pytest.mark.ranks(3)
def test_bad_blocks_are_refused(comm):
    graph = path([1, 1, 1]).spread(comm)
    with pytest.raises(InputError, match="numbered 0 to 2, but entry 2 is 3"):
        Solver(comm).solve(graph, blocks=[comm.rank + 1])
    with pytest.raises(InputError, match="blocks cannot be combined with partition"):
        Solver(comm, partition=True).solve(graph, blocks=[0])


@pytest.mark.ranks(3)
def test_a_failing_partitioner_reaches_all_ranks(comm, monkeypatch):
    monkeypatch.setattr("pymetis.part_graph", lambda *arguments, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        Solver(comm, partition=True).solve(geometric(20000, 8).shuffled().spread(comm))


@pytest.mark.parametrize("algorithm", ["RnPS", "RnPA"])
def test_a_graph_without_a_small_cut_keeps_its_weight_on_many_ranks(comm, algorithm):
    graph = sparse(20000, 8).spread(comm)
    alone = simulate(graph, 1, algorithm=algorithm).weight
    assert simulate(graph, 128, algorithm=algorithm).weight > 0.997 * alone
    assert simulate(graph, 8, algorithm=algorithm, regroup=False).weight < 0.995 * alone


@pytest.mark.ranks(2, 3)
def test_a_bipartite_graph_without_a_small_cut_is_proved_as_on_one_rank(comm):
    random = np.random.default_rng(0)
    edges = random.integers(0, 40000, (320000, 2)) + np.array([0, 40000])
    problem = Problem(edges, random.integers(1, 201, 80000)).shuffled()
    result = Solver(comm, search_budget=0).solve(problem.spread(comm))
    problem.check(result)
    assert result.optimal
