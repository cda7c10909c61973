"""Limits, priorities, earlier answers and blockers on drawn problems, against brute force."""

from fractions import Fraction

import networkx
import numpy as np
import pytest

import disredu
from cases import WEIGHTS, cases
from disredu.solving import limited, nearby

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.usefixtures("listing"),
    pytest.mark.ranks(1, 2, 3),
]
ROUNDS = limited._ROUNDS


def all_sets(case):
    barred = case.forbidden | case.outside | case.inside
    free = [v for v in range(case.count) if v not in barred]
    free = [v for v in free if case.inside.isdisjoint(case.rivals[v])]
    others = networkx.enumerate_all_cliques(networkx.complement(case.rivals.subgraph(free)))
    return [case.inside | set(each) for each in [[], *others]]


def sum_over_answer(case, values, chosen):
    """Decimals count as they are written."""
    return sum(
        Fraction(str(values[v])) for v in range(case.count) if (v in chosen) != case.is_cover
    )


def draw_limits(case):
    """Return the arguments, and a test of a set."""
    random, limits = case.random, {}
    size_name = random.choice([None, "max_size", "exact_size"])
    size = random.randint(0, 5)
    size = max(case.count - size, 0) if case.is_cover else size
    costs = [abs(random.choice(WEIGHTS[:7])(random))] * case.count
    if random.random() < 0.8:
        draw = random.choice(WEIGHTS)
        costs = [abs(draw(random)) for _ in range(case.count)]
    budget = type(sum(costs))(sum(costs) * random.uniform(*(0.5, 1) if case.is_cover else (0, 0.4)))
    if size_name:
        limits[size_name] = size
    if not size_name or random.random() < 0.4:
        limits |= {"costs": case.own(costs), "budget": budget}

    def fits(chosen):
        count = sum_over_answer(case, [1] * case.count, chosen)
        is_cheap = "budget" not in limits or sum_over_answer(case, costs, chosen) <= budget
        return is_cheap and {None: True, "max_size": count <= size}.get(size_name, count == size)

    return limits, fits


def has_time_to_prove(case):
    settings = case.settings
    ends_early = any(settings[name] is not None for name in ("time_limit", "gap", "target"))
    return settings["algorithm"] == "auto" and not ends_early


def test_the_best_set_within_limits(comm, monkeypatch):
    for case in cases(comm, 240, True, most=11):
        monkeypatch.setattr(limited, "_ROUNDS", case.random.choice([ROUNDS, ROUNDS, [], [(1, 64)]]))
        limits, fits = draw_limits(case)
        allowed = list(filter(fits, all_sets(case)))
        start = case.random.choice([None, *allowed[:1]])
        initial = None if start is None else case.mask_of(start)
        try:
            result = case.solver().solve(case.graph, initial=initial, **limits, **case.forced)
        except disredu.InfeasibleError as error:
            assert not (error.proved and allowed) and start is None
            assert error.proved or not has_time_to_prove(case)
            continue
        chosen, optimum = case.set_of(result.local_mask), max(map(case.value, allowed))
        assert chosen in allowed
        assert abs(case.value_of_answer(result.weight) - case.value(chosen)) <= case.slack
        assert start is None or case.value(chosen) >= case.value(start) - case.slack
        assert not result.optimal or case.value(chosen) >= optimum - case.slack
        bound = result.lower_bound if case.is_cover else result.upper_bound
        assert bound is None or case.value_of_answer(bound) >= optimum - case.slack
        if has_time_to_prove(case):
            assert case.value(chosen) >= optimum - case.slack and (result.optimal or case.slack)
        verdict = disredu.verify(case.graph, result, problem=case.problem, **limits, **case.forced)
        assert verdict.valid
        other = case.random.choice(all_sets(case))
        verdict = disredu.verify(case.graph, case.mask_of(other), problem=case.problem, **limits)
        assert verdict.valid == fits(other)


def test_priority_decides_only_among_equally_heavy_sets(comm):
    for case in cases(comm, 200, True, most=11):
        limits, fits = draw_limits(case) if case.random.random() < 0.3 else ({}, lambda _: True)
        allowed = list(filter(fits, all_sets(case)))
        if not allowed or (limits and not has_time_to_prove(case)):
            continue
        draw = case.random.choice(WEIGHTS)
        priorities = [draw(case.random) for _ in range(case.count)]
        protocol = {"asynchronous": False} if case.settings["algorithm"] == "auto" else {}
        solver, posed = case.solver(**protocol), limits | case.forced
        result = solver.solve(case.graph, priority=case.own(priorities), **posed)
        chosen = case.set_of(result.local_mask)
        assert chosen in allowed
        assert result.priority == pytest.approx(sum_over_answer(case, priorities, chosen))
        repeats = solver.config.algorithm[-1] != "A" or comm.size == solver.config.threads == 1
        if repeats and solver.config.time_limit is None:
            plain = case.set_of(solver.solve(case.graph, **posed).local_mask)
            assert case.value(chosen) >= case.value(plain) - case.slack
        optimum = max(map(case.value, allowed))
        bound = result.lower_bound if case.is_cover else result.upper_bound
        assert bound is None or case.value_of_answer(bound) >= optimum - case.slack
        if result.optimal:
            assert case.value(chosen) >= optimum - case.slack
            equals = [each for each in allowed if case.value(each) == case.value(chosen)]
            best = max(sum_over_answer(case, priorities, each) for each in equals)
            assert sum_over_answer(case, priorities, chosen) == best
        are_small = all(isinstance(x, int) and x < 999 for x in priorities + case.weights)
        is_default = case.settings["search_budget"] is None
        assert result.optimal or not (are_small and is_default and has_time_to_prove(case))


def test_an_earlier_answer_is_repaired_and_changed_only_for_a_gain(comm, monkeypatch):
    for case in cases(comm, 200, True):
        is_whole = case.random.random() < 0.5
        monkeypatch.setattr(nearby, "_SMALL_SIZE", 1000 * is_whole)
        monkeypatch.setattr(nearby, "_HOPS", case.random.choice([1, 3]))
        earlier = set(case.some(range(case.count), 0.3))
        answer = [v for v in range(case.count) if (v in earlier) != case.is_cover]
        near = case.random.choice([case.mask_of(earlier), [*answer, 99]])
        first = case.solver().solve(case.graph, near=near, **case.forced)
        fitting = set(case.open_vertices(earlier, case.inside))
        kept = {v for v in fitting if fitting.isdisjoint(case.rivals[v])}
        assert case.check(first) >= case.value(kept | case.inside) - case.slack
        near = case.random.choice([first, first.local_mask])
        second = case.solver(seed=5).solve(case.graph, near=near, **case.forced)
        gain = case.check(second) - case.check(first)
        is_same = case.set_of(second.local_mask) == case.set_of(first.local_mask)
        assert gain > 0 or is_same or (case.slack and gain >= -case.slack)


def test_each_vertex_left_out_names_its_heaviest_chosen_neighbour(comm):
    for case in cases(comm, 100, True):
        if case.problem == "clique":
            continue
        result = case.solver().solve(case.graph, **case.forced)
        chosen, blockers = case.set_of(result.local_mask), comm.bcast(result.blockers())
        assert list(blockers) == [v for v in range(case.count) if v not in chosen]
        for v, blocker in blockers.items():
            rivals = sorted(chosen & set(case.rivals[v]))
            assert blocker == max(rivals, key=np.array(case.weights).__getitem__, default=None)
