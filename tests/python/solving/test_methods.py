"""The portfolio of `auto`, and threads."""

import itertools
import os
import threading

import numpy as np
import pytest

import disredu
from disredu.solving import options
from disredu.solving.studies import simulate
from problems import Problem


def random_problem(seed, vertices, edges, heaviest):
    random = np.random.default_rng(seed)
    return Problem(
        random.integers(0, vertices, (edges, 2)), random.integers(1, heaviest + 1, vertices)
    )


def planted_formula(variables, clauses):
    """A vertex for each literal and each occurrence. The optimum is variables + clauses."""
    random = np.random.default_rng(0)
    edges = [(2 * v, 2 * v + 1) for v in range(variables)]
    for first in range(2 * variables, 2 * variables + 3 * clauses, 3):
        signs = random.permutation([0, *random.integers(0, 2, 2)])
        opposites = 2 * random.choice(variables, 3, replace=False) + 1 - signs
        edges += [*itertools.combinations(range(first, first + 3), 2), *enumerate(opposites, first)]
    return edges


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize(
    "method", ["branch_and_bound", "ceilings", "branch_and_reduce", "branch_and_cut", "elimination"]
)
def test_each_exact_method_alone_proves_what_highs_finds(comm, method):
    for seed in range(4):
        problem = random_problem(seed, 70, 170, [1, 200][seed % 2])
        result = disredu.solve(
            problem.spread(comm), methods=method, rules="none", search_budget=10**10
        )
        assert result.optimal and result.weight == problem.weights[problem.best_mask()].sum()
        # Branch and bound may be done before the contest begins.
        assert set(result.report["methods"]) | {"branch_and_bound"} == {method, "branch_and_bound"}


@pytest.mark.ranks(1, 2)
def test_a_graph_that_encodes_a_formula_is_proved(comm):
    graph = disredu.Graph.from_edges(planted_formula(150, 630), comm=comm, root=0)
    for methods in "tight_cover", None:
        result = disredu.solve(graph, methods=methods, search_budget=10**9)
        assert result.optimal and result.weight == 780


@pytest.mark.ranks(1, 2)
def test_a_resumed_run_searches_the_kernel_from_its_start(comm):
    graph = random_problem(0, 6000, 18000, 200).spread(comm)
    first = disredu.solve(graph, search_budget=5 * 10**6, methods="paths")
    resumed = disredu.solve(graph, initial=first, search_budget=3 * 10**7, seed=1)
    assert resumed.report["kernel"]["vertices"] < graph.num_vertices
    assert resumed.weight > first.weight


@pytest.mark.ranks(1)
def test_a_budget_repeats_exactly_with_every_method(comm):
    graph = random_problem(0, 400, 6000, 3).spread(comm)
    first, second = (disredu.solve(graph, search_budget=5 * 10**7, seed=3) for _ in range(2))
    assert len(first.report["methods"]) >= 10
    assert (first.vertices(), first.upper_bound) == (second.vertices(), second.upper_bound)


@pytest.mark.ranks(1)
def test_threads_give_the_set_of_as_many_ranks_and_call_back_on_the_caller(comm):
    graph = random_problem(0, 5000, 20000, 200).spread(comm)
    callers = set()
    solver = disredu.Solver(comm, algorithm="RnPS", threads=3, regroup=False)
    result = solver.solve(graph, progress=lambda _: callers.add(threading.current_thread()))
    assert result.report["communication"]["messages"] > 0
    assert callers == {threading.current_thread()}
    assert simulate(graph, 3, algorithm="RnPS", regroup=False).weight == result.weight
    with pytest.raises(ZeroDivisionError):
        solver.solve(graph, stop=lambda: 1 / 0)


@pytest.mark.ranks(1, 2)
def test_automatic_threads_follow_the_cores_and_the_graph(comm):
    def threads(graph, **settings):
        return disredu.solve(graph, threads="auto", **settings).report["threads"]

    cores = os.sched_getaffinity(0)
    small, large = (disredu.generate(f"gnm;N={size};M={size + 3}", comm=comm) for size in (9, 17))
    two = set(sorted(cores)[:2])
    try:
        for allowed in {min(cores)}, two:
            os.sched_setaffinity(0, allowed)
            most = len(allowed) if comm.size == 1 else 1
            assert (threads(small, algorithm="GS"), threads(large, algorithm="GS")) == (1, most)
            assert threads(small, time_limit=0) == most
    finally:
        os.sched_setaffinity(0, cores)


@pytest.mark.ranks(1)
def test_automatic_threads_keep_to_a_cpu_quota(comm, monkeypatch):
    monkeypatch.setattr(options, "core_quota", lambda: 1)
    options.core_options.cache_clear()
    graph = disredu.generate("gnm;N=9;M=12", comm=comm)
    threads = disredu.solve(graph, threads="auto", time_limit=0).report["threads"]
    options.core_options.cache_clear()
    assert threads == 1


@pytest.mark.ranks(2)
def test_threads_under_several_ranks_and_unknown_methods_are_refused(comm):
    with pytest.raises(disredu.InputError, match="threads cannot be combined with 2 MPI ranks"):
        disredu.Solver(comm, threads=2)
    with pytest.raises(disredu.InputError, match="tabu"):
        disredu.Solver(comm, methods="taboo")
