import os
import time

import numpy as np
import pytest

import disredu
from disredu import Solver
from disredu.runtime.mpi import core
from problems import Problem, geometric, medium, path, sparse

OPTIMA = {
    "graphs/osm_district-of-columbia-AM1.graph": 196475,
    "graphs/osm_maine-AM3.graph": 26734,
    "graphs/MT-D-01.graph": 238166485,
    "formats/other/vc-exact_004.gr": 5540,
    "formats/other/vc-exact_011.gr": 4896,
    "formats/other/vc-exact_017.gr": 11459,
}


@pytest.mark.ranks(1, 2, 3, 8)
@pytest.mark.parametrize("asynchronous", [False, True])
def test_medium_graphs_are_solved_and_proved(comm, asynchronous):
    for problem in medium():
        result = Solver(comm, asynchronous=asynchronous).solve(problem.spread(comm))
        problem.check(result)
        assert (result.report["algorithm"], result.optimal, result.gap) == ("auto", True, 0)
        assert result.weight == result.upper_bound == problem.optimum(comm)


@pytest.mark.ranks(1, 2, 3, 8, timeout=300)
def test_the_bound_is_never_wrong(comm):
    """Few rules, a low regroup limit or no time leave work for the search and the clique cover."""
    spread_out = {"rules": "paper", "regroup_limit": 40, "search_budget": 3000}
    variants = [{}, {"rules": "none"}, {"time_limit": 0}, spread_out]
    unproved = 0
    trials = int(100 * float(os.environ.get("DISREDU_TRIAL_FACTOR", "1")))
    for seed in range(trials):
        random = np.random.default_rng([comm.size, seed])
        count, degree = int(random.integers(5, 50)), random.uniform(2, 7)
        weights = [(1, 1), (0, 3), (1, 200)][seed % 3]
        problem = (
            sparse(count, degree, seed, weights) if seed % 5 else geometric(count, degree, seed)
        )
        result = Solver(comm, seed=seed, **variants[seed % 4]).solve(problem.spread(comm))
        problem.check(result)
        assert result.weight <= problem.optimum(comm) <= result.upper_bound
        assert result.optimal == (result.weight == result.upper_bound)
        unproved += not result.optimal
    assert 0 < unproved < 0.6 * trials


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize("name", OPTIMA)
def test_graphs_with_their_own_weights_reach_the_known_optimum(comm, data_folder, name):
    graph = disredu.read_graph(data_folder / name, comm=comm)
    # The search gets as long as a slow machine needs, and no longer.
    result = Solver(comm, search_budget=10**11, target=OPTIMA[name]).solve(graph)
    assert result.weight == OPTIMA[name] <= result.upper_bound


@pytest.mark.ranks(1, 8)
def test_a_proof_ends_the_run_long_before_its_time_limit(comm):
    clique = Problem(np.argwhere(np.ones((4, 4))), np.ones(4, int))
    result = Solver(comm, time_limit=10_000).solve(clique.spread(comm))
    assert (result.weight, result.optimal, result.report["stopped"]) == (1, True, False)


@pytest.mark.ranks(1, 2)
def test_a_time_limit_is_used_to_improve_on_the_start(comm, every_check):
    """Without the limit, the budget would end the run before its first gain."""
    problem = sparse(5000, 10)
    graph = problem.spread(comm)
    start = Solver(comm, algorithm="RnPS").solve(graph)
    saved, phases = [], set()

    def save(mask):
        saved.append(disredu.verify(graph, mask))

    result = Solver(comm, time_limit=10_000, search_budget=1, checkpoint_interval=0).solve(
        graph,
        initial=start,
        checkpoint=save,
        progress=lambda now: phases.add(now.phase),
        stop=lambda: len(saved) >= 3 and "search" in phases,
    )
    problem.check(result)
    assert start.weight < result.weight < result.upper_bound
    assert result.gap == 1 - result.weight / result.upper_bound
    assert result.report["stop_reason"] == "stopped"
    assert all(verdict.independent for verdict in saved)
    for weights in [each.weight for each in saved], [w for _, w in result.report["history"]]:
        assert weights == sorted(weights)
        assert start.weight < weights[-1] <= result.weight


@pytest.mark.ranks(1, 2, 3)
def test_a_late_start_leaves_the_rules_out_and_searches_the_input(comm):
    problem = geometric(200, 30)
    graph = problem.spread(comm)
    assert disredu.solve(graph).report["kernel"]["vertices"] < 200
    naps = [0.4]
    result = Solver(comm, time_limit=2).solve(
        graph, progress=lambda _: time.sleep(naps.pop() if naps else 0)
    )
    problem.check(result)
    assert result.report["kernel"]["vertices"] == 200
    assert result.weight <= problem.optimum(comm) <= result.upper_bound


def test_a_larger_search_budget_finds_more(comm):
    graph = sparse(5000, 10).spread(comm)
    none, some = (disredu.solve(graph, search_budget=work).weight for work in (0, 10**7))
    assert none < some


def test_one_rank_repeats_itself_without_a_time_limit(comm):
    graph = sparse(5000, 10).spread(comm)
    first, again, other = (disredu.solve(graph, seed=seed).local_mask for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.ranks(1, 2)
def test_rounded_weights_get_an_honest_bound_and_no_proof(comm):
    # Scaled to integers, the small weights cannot be told apart.
    result = disredu.solve(path([1e22, 1, 1.5, 2.75, 1.5]).spread(comm))
    assert not result.optimal
    assert result.upper_bound >= 1e22 + 3


@pytest.mark.ranks(1, 2)
def test_a_proof_for_the_kernel_is_a_proof_for_the_graph(comm):
    problem = sparse(90, 6, seed=1)
    kernel = Solver(comm, rules="paper").reduce(problem.spread(comm))
    assert kernel.graph.num_vertices > 0
    result = kernel.lift(disredu.solve(kernel.graph))
    assert (result.weight, result.optimal) == (problem.optimum(comm), True)


@pytest.mark.parametrize("limits", [{}, {"max_size": 9}])
def test_a_budget_holds_where_threads_do_little_else_than_meet(comm, listing, limits):
    budget = 2**21
    core.solve.tune({"budget.of_steps": budget})
    settings = {"threads": 3, "regroup": False, "rules": "none", "search_budget": budget}
    report = disredu.solve(sparse(40, 8).spread(comm), **settings, **limits).report
    assert report["stop_reason"] == "budget"
    assert report["communication"]["rounds"] < budget / 1000
