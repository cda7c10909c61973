"""The answers to drawn problems, against enumeration."""

import dataclasses
import itertools

import numpy as np
import pytest

import disredu
from cases import POSED_SETTINGS, SETTINGS, cases
from disredu.solving import studies
from problems import Problem

pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.usefixtures("listing")]


def test_every_setting_is_drawn():
    names = {field.name for field in dataclasses.fields(disredu.Config)}
    assert names == {*SETTINGS, *POSED_SETTINGS}


@pytest.mark.ranks(1, 2, 3)
@pytest.mark.parametrize("is_posed", [False, True], ids=["plain", "posed"])
def test_weight_optimum_and_bound_are_in_order(comm, is_posed):
    for case in cases(comm, 240 if is_posed else 160, is_posed):
        first = case.solve()
        reached = case.check(first)
        resumed = case.solve(first, search_budget=case.random.choice([1, None]))
        assert case.check(resumed) >= reached - case.slack
        start = case.any_set(0.5)
        assert case.check(case.solve(case.mask_of(start))) >= case.value(start) - case.slack


def test_the_audit_follows_an_optimum_through_every_setting(comm):
    steps = 0
    for is_posed in False, True:
        for case in cases(comm, 200, is_posed):
            optimum = case.mask_of(case.best_set())
            settings = case.settings | {"threads": 1}
            if not case.graph.scale.exact:
                continue
            audited = studies.audit(case.graph, optimum, case.forced, **settings)
            assert not audited.has_lost_track
            steps += audited.steps
    assert steps > 1000


@pytest.mark.ranks(1, 2, 3)
def test_the_log_ends_at_the_weight_and_the_bound(comm):
    for case in cases(comm, 120, True):
        result = case.solve()
        log, sign = result.report["log"], -1 if case.is_cover else 1
        weights = [sign * entry["weight"] for entry in log if "weight" in entry]
        bounds = [sign * entry["bound"] for entry in log if "bound" in entry]
        assert weights == sorted(weights) and bounds == sorted(bounds, reverse=True)
        rounding = 4 * case.slack + case.count * (not case.graph.scale.exact)
        assert abs(weights[-1] - sign * result.weight) <= rounding
        bound = result.lower_bound if case.is_cover else result.upper_bound
        assert bounds == [] if bound is None else abs(bounds[-1] - sign * bound) <= rounding
        assert result.report["found_by"] in {entry["method"] for entry in log}


@pytest.mark.ranks(1, 2, 3)
def test_the_best_sets_are_those_that_enumeration_finds(comm):
    for case in cases(comm, 150, True):
        case.tune({"several.most_listed": [0, 2048]})
        count = case.random.choice([1, 2, 6])
        results = case.solver().best_sets(case.graph, count, **case.forced)
        values = [case.check(each) - case.value(case.inside) for each in results]
        truth = case.maximal_values(case.pieces[0])
        assert len({frozenset(case.set_of(each.local_mask)) for each in results}) == len(results)
        assert all(a >= b - case.slack for a, b in itertools.pairwise(values))
        for place, (result, value) in enumerate(zip(results, values, strict=True)):
            assert result.rank == place + 1
            assert not result.rank_proved or value >= truth[place] - case.slack
        if case.settings["time_limit"] is None:
            assert len(results) == min(count, len(truth))
            assert case.slack or count == 1 or all(each.rank_proved for each in results)


@pytest.mark.ranks(1, 2, 3)
def test_the_sets_above_a_threshold_are_those_that_enumeration_finds(comm):
    for case in cases(comm, 150, True):
        if case.is_cover:
            continue
        case.tune({"several.most_listed": [0, 2048]})
        truth = [case.value(case.inside) + each for each in case.maximal_values(case.pieces[0])]
        threshold = case.random.choice([*truth[:8], truth[-1] - 1])
        threshold = float(threshold) if case.slack else int(threshold)
        count = case.random.choice([1, 2, 6])
        found = case.solver().sets_above(case.graph, threshold, count, **case.forced)
        assert all(case.check(each) >= threshold - case.slack for each in found)
        assert all(each.weight > threshold for each in found)
        assert (
            len({frozenset(case.set_of(each.local_mask)) for each in found}) == len(found) <= count
        )
        assert not found.exhausted or len(found) >= sum(v > threshold + case.slack for v in truth)
        assert found.exhausted or len(found) == count or case.settings["time_limit"] is not None


@pytest.mark.ranks(1, 2, 3)
def test_a_saved_kernel_lifts_its_optimum_to_the_inputs(comm, tmp_path):
    for case in cases(comm, 200, True):
        if case.problem == "clique":
            continue
        case.solver().reduce(case.graph, **case.forced).save(tmp_path / "trace")
        kernel = disredu.Kernel.load(tmp_path / "trace", case.graph)
        lifted = kernel.lift(disredu.solve(kernel.graph, problem=case.problem))
        case.check(lifted)
        assert case.slack or lifted.optimal
        case.check(kernel.lift(disredu.solve(kernel.graph, algorithm="GS")))


@pytest.mark.ranks(1, 2, 3)
def test_a_certificate_bounds_the_optimum(comm, tmp_path):
    for case in cases(comm, 150, True):
        if case.problem == "clique":
            continue
        bound = case.solver().certify(case.graph, tmp_path / "cliques", **case.forced)
        assert bound == disredu.verify_certificate(
            case.graph, tmp_path / "cliques", problem=case.problem, **case.forced
        )
        assert case.value_of_answer(bound) >= case.value(case.best_set())


@pytest.mark.ranks(1, 2)
def test_a_resumed_search_claims_nothing_false(comm):
    """Too many pieces for the first budget, so that the second run has some left to prove."""
    random = np.random.default_rng(0)
    ends, weights = random.integers(0, 60, (60, 300, 2)), random.integers(-30, 200, (60, 60))
    pieces = list(map(Problem, ends, weights))[comm.rank :: comm.size]
    optimum = comm.allreduce(sum(piece.weights[piece.best_mask()].sum() for piece in pieces))
    problem = Problem(ends + 60 * np.arange(60)[:, None, None], weights.ravel())
    loops = np.argwhere(problem.weights < 0).repeat(2, axis=1)
    looped = disredu.Graph.from_edges(
        [*problem.edges, *loops], abs(problem.weights), root=0, self_loops="forbid"
    )
    for graph in problem.spread(comm), looped:
        first = disredu.solve(graph, search_budget=200_000)
        resumed = disredu.solve(graph, initial=first, search_budget=1, time_limit=0.3)
        problem.check(resumed)
        assert first.weight <= resumed.weight <= optimum <= resumed.upper_bound
