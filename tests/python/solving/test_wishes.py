"""Limits, priorities, earlier answers and blockers on drawn problems, against brute force."""

from collections import Counter
from fractions import Fraction

import networkx
import numpy as np
import pytest

import disredu
from cases import WEIGHTS, cases
from disredu.solving import studies

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.usefixtures("listing"),
    pytest.mark.ranks(1, 2, 3),
]
ROUNDS = {"limits.rounds": [4, 4, 0, 2], "limits.first_labels": [4096, 64]}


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


def test_the_best_set_within_limits(comm):
    for case in cases(comm, 240, True, most=11):
        case.tune(ROUNDS)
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
        limits["existing"] = case.forced.get("existing")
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


def test_an_earlier_answer_is_repaired_and_changed_only_for_a_gain(comm):
    for case in cases(comm, 200, True):
        case.tune({"near.small_load": [0, 1000], "near.hops": [1, 3]})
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


class Wishes:
    """Drawn limits and a drawn priority, with every answer that they allow."""

    def __init__(self, case):
        self.case, random = case, case.random
        self.arguments, fits = draw_limits(case) if random.random() < 0.7 else ({}, lambda _: True)
        self.priorities = [0] * case.count
        if random.random() < 0.5:
            draw = random.choice(WEIGHTS[:3] * 3 + WEIGHTS)
            self.priorities = [draw(random) for _ in range(case.count)]
            self.arguments["priority"] = case.own(self.priorities)
        self.arguments |= case.forced
        self.allowed = set(map(frozenset, filter(fits, all_sets(case))))
        self.are_small = all(type(x) is int and x < 999 for x in self.priorities + case.weights)

    def merit(self, chosen):
        return self.case.value(chosen), sum_over_answer(self.case, self.priorities, chosen)

    def is_maximal(self, chosen):
        """No vertex may join that is worth having, and none may leave that is not."""
        for v in range(self.case.count):
            is_welcome = self.merit({v}) >= self.merit(set())
            if is_welcome != (v in chosen) and chosen ^ {v} in self.allowed:
                return False
        return True

    def ranked(self):
        return sorted(map(self.merit, filter(self.is_maximal, self.allowed)), reverse=True)

    def sets_of(self, results):
        sets = [frozenset(self.case.set_of(each.local_mask)) for each in results]
        assert len(set(sets)) == len(sets) and self.allowed.issuperset(sets)
        assert self.case.slack or all(map(self.is_maximal, sets))
        return sets

    def any_answer(self):
        chosen = self.case.random.choice(sorted(self.allowed, key=sorted))
        return chosen, self.case.mask_of(chosen)


def test_the_best_sets_take_limits_a_priority_and_a_start(comm):
    for case in cases(comm, 150, True, most=9):
        case.tune(ROUNDS | {"several.most_listed": [0, 2048]})
        wishes, count = Wishes(case), case.random.choice([1, 2, 6])
        if not wishes.allowed:
            with pytest.raises(disredu.InfeasibleError):
                case.solver().best_sets(case.graph, count, **wishes.arguments)
            continue
        start, initial = wishes.any_answer()
        results = case.solver().best_sets(case.graph, count, initial=initial, **wishes.arguments)
        merits, truth = list(map(wishes.merit, wishes.sets_of(results))), wishes.ranked()
        assert merits[0][0] >= case.value(start) - case.slack
        for result, merit, best in zip(results, merits, truth, strict=False):
            assert not result.rank_proved or merit == best or 0 <= best[0] - merit[0] < case.slack
            assert not result.optimal or merit[0] >= truth[0][0] - case.slack
        if wishes.are_small and has_time_to_prove(case) and case.settings["search_budget"] is None:
            assert merits == truth[:count] and all(each.rank_proved for each in results)


def test_the_sets_above_a_threshold_take_them_too(comm):
    for case in cases(comm, 150, True, most=9):
        case.tune(ROUNDS | {"several.most_listed": [0, 2048]})
        wishes, count = Wishes(case), case.random.choice([1, 2, 6])
        truth = [value for value, _ in wishes.ranked()]
        bar = case.random.choice([*truth[:8], min(truth, default=0) - 1])
        threshold = (float if case.slack else int)(case.value_of_answer(bar))
        bar = case.value_of_answer(threshold)
        initial = wishes.any_answer()[1] if truth and case.random.random() < 0.5 else None
        found = case.solver().sets_above(
            case.graph, threshold, count, initial=initial, **wishes.arguments
        )
        assert len(found) <= count
        assert all(case.value(each) > bar - case.slack for each in wishes.sets_of(found))
        assert all((each.weight < threshold) == case.is_cover for each in found)
        assert not found.exhausted or len(found) >= sum(v > bar + case.slack for v in truth)
        assert found.exhausted or len(found) == count or not has_time_to_prove(case)


def test_an_update_takes_limits_and_a_priority(comm):
    for case in cases(comm, 150, True, most=9):
        case.tune(ROUNDS | {"near.small_load": [0, 1000, 1000]})
        wishes = Wishes(case)
        if not wishes.allowed:
            continue
        earlier = set(case.some(range(case.count), 0.3))
        earlier = case.random.choice([earlier, wishes.any_answer()[0]])
        try:
            result = case.solver().solve(case.graph, near=case.mask_of(earlier), **wishes.arguments)
        except disredu.InfeasibleError as error:
            assert not (
                error.proved or has_time_to_prove(case) or frozenset(earlier) in wishes.allowed
            )
            continue
        chosen = frozenset(case.set_of(result.local_mask))
        assert chosen in wishes.allowed
        if frozenset(earlier) in wishes.allowed:
            assert case.value(chosen) >= case.value(earlier) - case.slack
        is_whole = case.tuning["near.small_load"] and case.graph._unlisted is None
        is_default = case.settings["search_budget"] is None
        if wishes.are_small and has_time_to_prove(case) and is_whole and is_default:
            assert result.optimal and wishes.merit(chosen) == max(map(wishes.merit, wishes.allowed))
            equals = [each for each in wishes.allowed if wishes.merit(each) == wishes.merit(chosen)]
            fewest = min(len(each ^ earlier) for each in equals if wishes.is_maximal(each))
            assert len(chosen ^ earlier) == fewest or 0 in case.weights


@pytest.mark.ranks(1)
def test_the_audit_follows_cliques_items_and_limits(comm):
    steps = Counter()
    for case in cases(comm, 400, True, most=13):
        case.tune(ROUNDS)
        limits, fits = draw_limits(case) if case.random.random() < 0.4 else ({}, lambda _: True)
        allowed = list(filter(fits, all_sets(case)))
        if not allowed or not case.graph.scale.exact or (limits and case.slack):
            continue
        optimum, settings = (
            case.mask_of(max(allowed, key=case.value)),
            case.settings | {"threads": 1},
        )
        audited = studies.audit(case.graph, optimum, limits | case.forced, **settings)
        assert not audited.has_lost_track
        kind = "limits" if limits else "items" if case.graph._unlisted else case.problem
        steps[kind] += audited.steps
    assert min(steps[kind] for kind in ("limits", "items", "clique", "vertex_cover")) > 30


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
