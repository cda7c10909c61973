"""Every call ends when it is told to, with a true answer, and says why it ended."""

import functools
import itertools
import os
import signal
import time
from collections import Counter

import numpy as np
import pytest

import disredu
from disredu import Solver
from disredu.runtime.mpi import core
from problems import Problem, gathered, path, sparse

SETTINGS = {"asynchronous": False, "search_budget": 2 * 10**6, "rules": "paper"}
SEARCH = {"methods": "paths,tabu,relaxation"}


@functools.cache
def parts():
    """Components that the rules leave, and their optimum by HiGHS."""
    pieces = [sparse(40, 8, seed) for seed in range(3)] * 4
    edges = np.concatenate([piece.edges + 40 * i for i, piece in enumerate(pieces)])
    whole = Problem(edges, np.concatenate([piece.weights for piece in pieces])).shuffled()
    return whole, sum(piece._optimum() for piece in pieces)


@functools.cache
def cliques():
    """A graph below density 0.5, and the weight of its best clique by networkx."""
    import networkx as nx

    whole = sparse(150, 60)
    network = nx.Graph(whole.edges.tolist())
    return whole, max(whole.weights[clique].sum() for clique in nx.find_cliques(network))


def check_answer(result, comm):
    problem, optimum = cliques() if result.problem == "clique" else parts()
    mask = np.concatenate(comm.allgather(result.local_mask))
    assert result.weight == problem.weights[mask].sum()
    is_rival = np.zeros((len(mask), len(mask)), bool)
    is_rival[*problem.edges.T] = is_rival[*problem.edges.T[::-1]] = True
    bound = result.upper_bound
    if result.problem == "clique":
        is_rival = ~is_rival ^ np.eye(len(mask), dtype=bool)
    elif result.problem == "vertex_cover":
        mask, bound = ~mask, problem.weights.sum() - (result.lower_bound or 0)
    assert (mask != is_rival[:, mask].any(axis=1)).all()
    assert bound is None or bound >= optimum


def solve(solver, graph, folder, **hooks):
    result = solver.solve(graph, **hooks)
    check_answer(result, solver.comm)
    return result.report


def best_sets(solver, graph, folder, **hooks):
    core.solve.tune({"budget.of_steps": 2**16})
    try:
        results = solver.best_sets(graph, 2, **hooks)
    finally:
        core.solve.tune({})
    for result in results:
        check_answer(result, solver.comm)
    return results[0].report


def reduce(solver, graph, folder, **hooks):
    kernel = solver.reduce(graph, **hooks)
    result = kernel.lift(disredu.solve(kernel.graph, rules="none"))
    check_answer(result, solver.comm)
    assert result.optimal
    return kernel.report


def certify(solver, graph, folder, **hooks):
    bound = solver.certify(graph, folder / "cliques", **hooks)
    assert bound == disredu.verify_certificate(graph, folder / "cliques") >= parts()[1]


CALLS = [
    (solve, {"algorithm": "RGS"}, {"reduce"}),
    (solve, {"algorithm": "RnPS"}, {"reduce", "peel"}),
    (solve, SEARCH, {"reduce", "peel", "exact", "search"}),
    (solve, SEARCH | {"problem": "vertex_cover"}, {"reduce", "peel", "exact", "search"}),
    (solve, {"problem": "clique"}, {"greedy", "reduce", "search", "exact"}),
    (solve, {"problem": "clique", "algorithm": "RnPS"}, {"greedy", "reduce", "peel"}),
    (best_sets, SEARCH, {"reduce", "peel", "exact", "search"}),
    (best_sets, {"problem": "clique"}, {"greedy", "reduce", "search", "exact"}),
    (reduce, {}, {"reduce"}),
    (reduce, {"problem": "vertex_cover"}, {"reduce"}),
    (certify, {}, {"exact"}),
]


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize(("call", "settings", "expected"), CALLS)
def test_a_stop_is_heard_in_every_phase(comm, tmp_path, every_check, call, settings, expected):
    solver = Solver(comm, **SETTINGS | settings)
    graph = (cliques() if solver.config.problem == "clique" else parts())[0].spread(comm)

    def run(phase=None, nth=1):
        """Stop the last rank at that check of a phase. Return the report, and all its checks."""
        seen, is_last = Counter(), comm.rank == comm.size - 1
        report = call(
            solver,
            graph,
            tmp_path,
            progress=lambda now: seen.update([now.phase]),
            stop=lambda: is_last and seen[phase] >= nth,
        )
        return report, comm.bcast(seen, root=comm.size - 1)

    checks = run()[1]
    assert expected <= set(checks)
    # A rank also checks while it waits for another, so only its first check is certain.
    for phase in checks if comm.size == 1 else sorted(expected):
        for nth in {1, (checks[phase] + 1) // 2, checks[phase]} if comm.size == 1 else {1}:
            report, seen = run(phase, nth)
            assert seen[phase] == nth
            if report is not None:
                assert report["stopped"]
                is_proved = report["optimal"] and call is solve
                assert report["stop_reason"] == ("optimal" if is_proved else "stopped")
                assert sum(report["phases"].values()) == pytest.approx(report["seconds"]["solve"])


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize(("call", "settings", "_"), CALLS)
def test_no_time_at_all_still_gives_a_true_answer(comm, tmp_path, call, settings, _):
    solver = Solver(comm, time_limit=0, **SETTINGS | settings)
    graph = (cliques() if solver.config.problem == "clique" else parts())[0].spread(comm)
    report = call(solver, graph, tmp_path)
    assert report is None or report["stop_reason"] == "time_limit"


@pytest.mark.ranks(1)
@pytest.mark.parametrize("threads", [1, 2, 3])
def test_no_time_at_all_gives_the_set_of_greedy(comm, threads):
    # Moving these vertices would break the ties among equal weights otherwise.
    cells = np.argwhere(np.ones((150, 150)))
    layers = disredu.Graph.from_points(np.r_[cells, cells[::-1] + 0.5], 2)
    graph = disredu.Graph.from_edges(gathered(layers).edges)
    hurried = disredu.solve(graph, time_limit=0, threads=threads)
    assert hurried.vertices() == disredu.solve(graph, algorithm="GA").vertices()


def test_the_limit_and_the_report_cover_the_steps_before_the_core(comm):
    def slowly(vertices):
        time.sleep(0.2)
        yield from vertices

    report = disredu.solve(parts()[0].spread(comm), include=slowly([0]), time_limit=0.1).report
    assert report["stop_reason"] == "time_limit"
    assert report["seconds"]["solve"] >= 0.2


def test_huge_weights_are_ranked_as_they_are_reported(comm):
    weights = [2**70 + extra for extra in (3, 1, 4, 0, 5, 9, 2, 6)]
    graph = disredu.Graph.from_edges(list(itertools.combinations(range(8), 2)), weights, comm=comm)
    reported = [result.weight for result in Solver(comm).best_sets(graph, 8)]
    assert reported == sorted(weights, reverse=True)


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({}, "optimal"),
        ({"algorithm": "GS"}, "finished"),
        ({"algorithm": "RnPS", "target": 1}, "finished"),
        (SEARCH | {"search_budget": 1000}, "budget"),
        (SEARCH | {"search_budget": 1000, "gap": 0, "target": 10**9}, "budget"),
        (SEARCH | {"gap": 0.9}, "gap"),
        (SEARCH | {"target": 1}, "target"),
        (SEARCH | {"target": 10**9, "problem": "vertex_cover"}, "target"),
    ],
)
def test_the_report_says_why_the_run_ended(comm, settings, reason):
    result = disredu.solve(parts()[0].spread(comm), **{"rules": "paper"} | settings)
    assert result.report["stop_reason"] == reason


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("count", [None, 2])
def test_ctrl_c_on_one_rank_carries_the_best_result_on_all(comm, every_check, count):
    presses = [signal.SIGINT] * (comm.rank == comm.size - 1)

    def press(now):
        if now.phase == "search" and presses:
            os.kill(os.getpid(), presses.pop())

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    solver, graph = Solver(comm, time_limit=1e4, rules="paper", **SEARCH), parts()[0].spread(comm)
    with pytest.raises(KeyboardInterrupt) as caught:
        solver.best_sets(graph, count, progress=press) if count else solver.solve(
            graph, progress=press
        )
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    result = caught.value.result[0] if count else caught.value.result
    check_answer(result, comm)
    assert result.report["stop_reason"] == "stopped"


@pytest.mark.ranks(1, 3)
def test_a_second_ctrl_c_does_not_wait_for_a_result(comm):
    def press_twice(now):
        for _ in range(2 * (comm.rank == 0)):
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        disredu.solve(parts()[0].spread(comm), progress=press_twice, time_limit=1e4)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert comm.size > 1 or not hasattr(caught.value, "result")


@pytest.mark.ranks(1, 2)
def test_the_one_line_solve_takes_the_callbacks(comm, every_check, capsys, monkeypatch):
    graph, saved, shown = parts()[0].spread(comm), [], []
    settings = SETTINGS | SEARCH | {"checkpoint_interval": 0}
    disredu.solve(
        graph, progress=shown.append, checkpoint=saved.append, stop=lambda: saved, **settings
    )
    last = shown[-1]
    assert disredu.verify(graph, saved[0]).maximal and last.seconds > 0
    assert str(last).endswith(f"bound {last.bound:,}, gap {100 * last.gap:.3g}%")
    assert f"bound={last.bound}, gap={last.gap}, seconds={last.seconds})" in repr(last)

    monkeypatch.setattr("disredu.solving.progress._SILENT_SECONDS", 0)
    disredu.solve(graph, progress=True, **settings)
    assert (", gap " in capsys.readouterr().err) == (comm.rank == 0)
    with pytest.raises(disredu.InputError, match="progress must be a function or True"):
        disredu.solve(path([1, 1]).spread(comm), progress="yes")


@pytest.mark.ranks(1, 2)
def test_the_quick_answer_has_its_grace_when_the_check_takes_all_of_a_limit(comm, monkeypatch):
    monkeypatch.setattr("disredu.solving.callbacks.seconds_to_check", lambda task: 1e5)
    # Greedy takes the middle of each.
    edges = [(3 * star + 1, 3 * star + leaf) for star in range(200) for leaf in (0, 2)]
    graph = disredu.Graph.from_edges(edges, [2, 3, 2] * 200, comm=comm, root=0)
    assert disredu.solve(graph, time_limit=0).weight == 600
    assert disredu.solve(graph, time_limit=1e5).weight == 800
