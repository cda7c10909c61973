import json
import logging
import sys
import threading

import networkx as nx
import numpy as np
import pytest

import disredu
from disredu import InputError, Solver
from disredu.examples import EXAMPLE_GRAPH
from disredu.runtime.mpi import MPI, core
from problems import SOLVERS, Problem, geometric, medium, path, sparse


@pytest.mark.ranks(1, 2, 3, 8)
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_solutions_are_maximal_and_near_the_optimum(comm, algorithm):
    least_share = 0.97 if algorithm.startswith("RnP") else 0.8
    for problem in medium():
        result = Solver(comm, algorithm=algorithm).solve(problem.spread(comm))
        problem.check(result)
        optimum = problem.optimum(comm)
        assert least_share * optimum <= result.weight <= optimum
        assert result.upper_bound is None or result.upper_bound >= optimum
        assert not result.optimal or result.weight == optimum


@pytest.mark.ranks(8)
@pytest.mark.parametrize("rebalance", [False, True])
def test_ranks_may_own_no_vertex(comm, rebalance):
    layouts = [
        (sparse(600, 2.8), [0, 0, 250, 250, 250, 251, 600, 600]),
        (sparse(600, 2.8), [0] * 8),
        (path([2, 3, 2]), None),
        (Problem([], np.zeros(0, int)), None),
    ]
    for algorithm in SOLVERS:
        for problem, starts in layouts:
            graph = problem.spread(comm, starts)
            result = Solver(comm, algorithm=algorithm, rebalance=rebalance).solve(graph)
            assert len(result.local_mask) == graph.num_local_vertices
            problem.check(result)


@pytest.mark.ranks(3, 8)
def test_halves_of_a_split_communicator_solve_different_graphs(comm):
    half = comm.Split(comm.rank % 2, -comm.rank)
    problem = medium()[comm.rank % 2]
    for algorithm in SOLVERS[comm.rank % 2 :]:
        result = disredu.solve(problem.spread(half), algorithm=algorithm)
        problem.check(result)
        assert result.report["ranks"] == half.size
    with pytest.raises(InputError, match="another communicator"):
        Solver(comm).solve(problem.spread(half))
    half.Free()


@pytest.mark.ranks(3)
def test_the_callers_own_messages_are_left_alone(comm):
    box = np.zeros(1, int)
    waiting = comm.Irecv(box, MPI.ANY_SOURCE, MPI.ANY_TAG)
    Solver(comm).solve(geometric(300, 6).spread(comm)).gather()
    assert not waiting.Test()
    comm.Barrier()
    comm.Send(np.array([42]), (comm.rank + 1) % comm.size)
    waiting.Wait()
    assert box[0] == 42


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("algorithm", ["GS", "RGS", "RnPS"])
def test_synchronous_solvers_repeat_themselves(comm, algorithm):
    graph = sparse(3000, 6).spread(comm)
    first, second = (Solver(comm, algorithm=algorithm, seed=5).solve(graph) for _ in range(2))
    assert (first.local_mask == second.local_mask).all()


@pytest.mark.ranks(3)
def test_split_transfers_give_the_same_solution(comm):
    problem = sparse(2000, 4)
    solver = Solver(comm, algorithm="RnPS")
    whole = solver.solve(problem.spread(comm, [0, 0, 10]))
    previous = core.set_chunk_bytes(40)
    try:
        split = solver.solve(problem.spread(comm, [0, 0, 10]))
        problem.check(Solver(comm, algorithm="RnPA").solve(problem.spread(comm)))
    finally:
        core.set_chunk_bytes(previous)
    assert (split.local_mask == whole.local_mask).all()
    assert split.report["communication"]["messages"] > 2 * whole.report["communication"]["messages"]


@pytest.mark.ranks(2)
def test_the_buffer_threshold_sets_the_number_of_messages(comm):
    graph = sparse(20000, 3).spread(comm)
    small, large = (
        Solver(comm, algorithm="DisReduA", buffer_bytes=size, regroup=False).reduce(graph).report
        for size in (1, 2**16)
    )
    assert small["communication"]["messages"] > 5 * large["communication"]["messages"]


def test_the_rating_changes_what_is_peeled(comm):
    graph = sparse(3000, 8).spread(comm)
    ratings = ["ratio", "difference"]
    assert len({disredu.solve(graph, algorithm="RnPS", rating=r).weight for r in ratings}) == 2


@pytest.mark.ranks(1, 3)
def test_the_report_is_the_same_on_every_rank_and_adds_up(comm):
    problem = geometric(300, 6)
    result = Solver(comm, algorithm="rnpa", rebalance=False).solve(problem.spread(comm))
    report = result.report
    assert comm.allgather(report) == [json.loads(json.dumps(report))] * comm.size
    owners = problem.edges * comm.size // 300
    cut = (owners[:, 0] != owners[:, 1]).sum()
    assert report["graph"] == {"vertices": 300, "edges": len(problem.edges), "cut_edges": cut}
    assert (report["algorithm"], report["ranks"]) == ("RnPA", comm.size)
    assert (report["weight"], report["size"]) == (result.weight, result.size)
    assert 0 < report["kernel"]["offset"] <= result.weight
    assert 0 < sum(rule["removed"] for rule in report["rules"].values()) <= 300
    assert all(seconds > 0 for seconds in report["seconds"].values())
    assert report["peak_memory_bytes"] > comm.size * 10**7
    assert (report["communication"]["bytes"] > 0) == (comm.size > 1)


@pytest.mark.ranks(1, 3)
def test_one_line_solves_answer_in_the_callers_labels(comm):
    star = nx.Graph([("hub", "a"), ("hub", "b"), ("hub", (1, 2))])
    nx.set_node_attributes(star, {"hub": 2.5, "a": 1, "b": 1, (1, 2): 1}, "weight")
    result = disredu.solve(star)
    chosen, cover = result.gather(), result.vertex_cover()
    if comm.rank == 0:
        assert (set(chosen), set(cover)) == ({"a", "b", (1, 2)}, {"hub"})
    else:
        assert chosen is cover is None
    assert result.weight == 3
    assert disredu.solve(nx.to_scipy_sparse_array(star), [9, 1, 1, 1]).weight == 9
    assert disredu.solve(EXAMPLE_GRAPH).report["graph"]["vertices"] == 500


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_the_result_is_never_lighter_than_the_initial_solution(comm, algorithm):
    problem = sparse(90, 6, seed=1)
    graph = problem.spread(comm)
    best = comm.bcast(problem.best_mask() if comm.rank == 0 else None)
    mine = best[graph.first_vertex :][: graph.num_local_vertices]
    result = Solver(comm, algorithm=algorithm).solve(graph, initial=mine)
    problem.check(result)
    assert result.weight == problem.optimum(comm)


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_a_run_that_is_cut_short_still_gives_a_maximal_set(comm, algorithm):
    problem = sparse(60000, 8)
    graph = problem.spread(comm)
    timed = Solver(comm, algorithm=algorithm, time_limit=0).solve(graph)
    asked = Solver(comm, algorithm=algorithm).solve(graph, stop=lambda: comm.rank == comm.size - 1)
    for result in timed, asked:
        problem.check(result)
        assert result.report["stopped"] or algorithm in ("GS", "GA")


def test_other_threads_run_during_a_solve(comm, every_check):
    graph = sparse(60000, 8).spread(comm)
    inside, ran = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: (inside.wait(), ran.set()))
    thread.start()
    seen = []

    def stop():
        seen.append(ran.is_set())
        inside.set()
        return seen[-1]

    # With so long an interval, Python itself never hands the GIL over.
    previous = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        Solver(comm, search_budget=10**10).solve(graph, stop=stop)
    finally:
        sys.setswitchinterval(previous)
        inside.set()
        thread.join()
    assert (seen[0], seen[-1]) == (False, True)


@pytest.mark.ranks(2)
def test_a_run_is_logged_once_and_objects_describe_themselves(comm, caplog):
    solver = Solver(comm, algorithm="RGS", seed=3)
    with caplog.at_level(logging.INFO, logger="disredu"):
        result = solver.solve(path([2, 3, 2]).spread(comm))
    assert comm.allreduce(sum(repr(result) in line for line in caplog.messages)) == 1
    assert repr(result).startswith("Result(weight=4, size=2, ")
    assert repr(solver) == "Solver(algorithm='RGS', seed=3, ranks=2)"


@pytest.mark.ranks(1, 3)
def test_verify_names_what_is_wrong(comm):
    graph = path([5, 1, 1, 1, 2]).spread(comm)
    good, sparse_set, broken = (
        disredu.verify(graph, mask, root=0)
        for mask in ([1, 0, 1, 0, 1], [1, 0, 0, 0, 1], [1, 0, 1, 1, 0])
    )
    assert (good.independent, good.maximal, good.weight, good.size) == (True, True, 8, 3)
    assert (sparse_set.independent, sparse_set.maximal, sparse_set.free_vertex) == (True, False, 2)
    assert (broken.independent, broken.maximal, sorted(broken.conflict)) == (False, False, [2, 3])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({0: np.array([True, True, False])}, "both ends"),
        ({0: np.array([True, False, False])}, "free vertex 2"),
        ({0: np.array([True, False, True, True])}, "must not be chosen"),
        ({1: 5}, "weighs 4, not 5"),
        ({2: 3}, "beyond its bound"),
    ],
)
def test_a_wrong_answer_from_the_core_is_never_returned(comm, monkeypatch, damage, message):
    honest = core.model.solve

    def damaged(*arguments):
        [answer], bound, *rest = honest(*arguments)
        chosen, weight, bound = (damage.get(*each) for each in enumerate([*answer[:2], bound]))
        return [(np.pad(chosen, (0, 4 - len(chosen))), weight, *answer[2:])], bound, *rest

    monkeypatch.setattr(core.model, "solve", damaged)
    graph = disredu.Graph.from_edges([(0, 1), (1, 2), (3, 3)], [2, 3, 2, 9], self_loops="forbid")
    with pytest.raises(RuntimeError, match=message):
        disredu.solve(graph)
