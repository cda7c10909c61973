"""The best set within limits on its size and cost.

Prices give a bound, and sets on both sides of the limits. Dynamic programming then chooses among
the vertices that the prices leave in doubt. If those are too many, the search branches on one.
"""

from __future__ import annotations

import heapq
import itertools
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from disredu.graph.weights import MAX_CORE_SUM
from disredu.runtime.errors import InfeasibleError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.shares import Array, Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.limits import Limits
from disredu.solving.options import core_options
from disredu.solving.prices import Priced, Sample, best_prices
from disredu.solving.steps import Part, Steps
from disredu.solving.subgraphs import subgraph_on
from disredu.solving.task import Found, first_vertex_of, only_vertex

_SAMPLES_KEPT = 24
# Prices have settled when a new set raises the estimate by less than this share: with greedy sets,
# and with a solver that has not proved its set.
_GREEDY_TOLERANCE = 1e-3
_TOLERANCE = 1e-4
# Of the time that is left, for one solve: at first, and once branching is known not to help.
_SHARE, _PATIENT_SHARE = 0.125, 0.5
# Each round of dynamic programming has this many vertices in doubt, and this many steps.
_ROUNDS = [(32, 1 << 12), (96, 1 << 15), (256, 1 << 18), (512, 1 << 20)]
_ROUNDS_IN_BRANCH = 2
_STEPS_PER_VERTEX = 16
_WORK_PER_STEP = 64
_STEPS_PER_SECOND = 2e6
# Beyond this many unlisted edges, no vertex is fixed by the sum of its rivals.
_MOST_SUMMED_EDGES = 1 << 25


class _Branch(NamedTuple):
    """Some vertices by global id, each with whether it is in the set."""

    decisions: tuple[tuple[int, bool], ...]
    prices: Array
    is_patient: bool = False


class _Relaxed(NamedTuple):
    """A solve at some prices, with its bound on the profit."""

    priced: Priced
    sample: Sample
    profit: int
    most_profit: int

    @property
    def bound(self) -> int:
        return self.priced.bound(self.most_profit)


class _Search:
    """All sets and weights are the core's. Every method is collective."""

    def __init__(
        self, callbacks: Callbacks, limits: Limits, blocks: NDArray[np.int32] | None
    ) -> None:
        self.callbacks, self.task, self.limits = callbacks, callbacks.task, limits
        self.graph, self.comm = self.task.graph, self.task.graph._ranks
        self.steps = Steps(callbacks, "prices", blocks)
        self.searches = callbacks.config.algorithm == "auto"
        self.weights = np.where(self.task.is_open, self.task.core_weights, 0)
        self.nothing = np.zeros(self.graph.num_local_vertices, bool)
        self.best: Mask | None = None
        # Below every set, until one is known.
        self.best_weight = self.weight_of(self.weights < 0) - 1
        self.bound = self.weight_of(self.weights > 0)
        self.samples: deque[Sample] = deque(maxlen=_SAMPLES_KEPT)
        # At this price, one unit of usage outweighs any set.
        is_used = self.comm.allreduce(limits.usage.any(axis=1).astype(int)) > 0
        self.highest = is_used * np.longdouble(2 * (self.bound - self.best_weight))
        self.lowest = -self.highest * [limits.is_exact, 0]

    def weight_of(self, chosen: Mask) -> int:
        return int(self.comm.allreduce(int(self.weights[chosen].sum())))

    def sample_of(self, chosen: Mask) -> Sample:
        """Weigh a set, and keep it if it is the best within the limits."""
        whole = self.task.whole_set(chosen)
        sample = Sample(chosen, self.weight_of(chosen), self.limits.excess_of(whole))
        may_fit = max(sample.excess) <= 0 and sample.weight > self.best_weight
        if may_fit and not self.limits.broken_by(whole):
            self.best, self.best_weight = chosen, sample.weight
        return sample

    def is_over(self) -> bool:
        if self.best is not None:
            self.steps.report(self.best, self.best_weight, max(self.bound, self.best_weight))
        return self.steps.is_over()

    def with_best_of(self, base: Mask, offered: Mask, prices: Array) -> Mask:
        """Return a set with those of the offered vertices that give most for what they use."""
        limits, comm = self.limits, self.comm
        places = np.flatnonzero(offered)
        own = np.vstack([places + self.graph.first_vertex, self.weights[places]])
        table = np.hstack(comm.allgather(np.vstack([own, limits.usage[:, places]])))
        rates = np.abs(prices).astype(float) + 1e-9 / (np.abs(limits.room) + 1)
        table = table[:, np.argsort(-table[1] / (rates @ table[2:].clip(0) + 1e-30), kind="stable")]
        gains, sizes, costs = np.cumsum(np.pad(table[1:], ((0, 0), (1, 0))), axis=1)
        size, cost = limits.excess_of(self.task.whole_set(base))
        fits = (sizes + size == 0 if limits.is_exact else sizes + size <= 0) & (costs + cost <= 0)
        count = len(fits) - 1 - int(np.where(fits, gains, -MAX_CORE_SUM)[::-1].argmax())
        taken = table[0, :count] - self.graph.first_vertex
        chosen = base.copy()
        chosen[taken[(taken >= 0) & (taken < len(base))]] = True
        return chosen

    def relax(self, part: Part, prices: Array, share: float | None, near: Sample) -> _Relaxed:
        """Solve at these prices. Without a share of the time, do that greedily."""
        priced = Priced(self.task, self.limits, self.sample_of(part.inside), part.is_open, prices)
        chosen, profit = self.nothing, 0
        most = int(self.comm.allreduce(int(priced.profits.clip(0).sum())))
        if most > 0:
            found = self.steps.solve(
                priced.profits,
                share,
                None if share is None else near.chosen & (priced.profits > 0),
                lambda _, bound: priced.bound(bound) <= self.best_weight,
                is_brief=share != _PATIENT_SHARE,
            )
            chosen, profit = found.chosen, found.core_weight
            most = most if found.core_bound is None else found.core_bound
        self.samples.append(self.sample_of(chosen | part.inside))
        return _Relaxed(priced, self.samples[-1], profit, most)

    def price(self, part: Part, branch: _Branch) -> tuple[_Relaxed, list[Sample]]:
        """Return the solve with the lowest bound, and the part's samples, best at its prices first.

        Greedy sets are cheap, so they bring the prices near the best before any long solve.
        """
        is_out = ~(part.is_open | part.inside)
        strays = [
            (each.chosen & is_out | part.inside & ~each.chosen).any() for each in self.samples
        ]
        samples = [self.sample_of(part.inside)]
        samples += itertools.compress(self.samples, self.comm.allreduce(np.array(strays, int)) == 0)
        prices, solves = branch.prices, list[_Relaxed]()
        for count in range(1, len(samples) + 1):
            prices = best_prices(samples[:count], prices, self.lowest, self.highest)
        for share in None, _PATIENT_SHARE if branch.is_patient else _SHARE:
            while True:
                top = max(samples, key=lambda each: float(each.value_at(prices)))
                solves.append(solved := self.relax(part, prices, share, top))
                samples.append(solved.sample)
                if self.best is None:
                    offered = solved.sample.chosen & ~part.inside
                    self.sample_of(self.with_best_of(part.inside, offered, prices))
                rise = solved.sample.value_at(prices) - top.value_at(prices)
                tolerance = _GREEDY_TOLERANCE if share is None else _TOLERANCE
                tolerance *= solved.profit < solved.most_profit
                is_over = solved.bound <= self.best_weight or self.is_over()
                if is_over or rise <= tolerance * abs(top.weight) + 0.01 + abs(top.weight) / 2**56:
                    break
                prices = best_prices(samples, prices, self.lowest, self.highest)
            if is_over:
                break
        lowest = min(reversed(solves), key=lambda each: each.bound)
        samples.sort(key=lambda each: -each.value_at(prices))
        if over := next((each for each in samples if max(each.excess) > 0), None):
            self.sample_of(self.with_best_of(part.inside, over.chosen & ~part.inside, prices))
        return lowest, samples

    def choose_among(self, base: Mask, doubtful: Mask, prices: Array, steps: int) -> bool:
        """Find the best set of `base` and some doubtful vertices. Return whether it is proved."""
        count, left = self.comm.allreduce(int(doubtful.sum())), self.callbacks.clock.left()
        steps = steps if left is None else min(steps, int(left * _STEPS_PER_SECOND))
        is_dense = self.task.is_clique or self.graph._unlisted is not None
        if count * max(_STEPS_PER_VERTEX, is_dense * count // _STEPS_PER_VERTEX) > steps:
            return False
        rows, fixed = subgraph_on(self.graph, doubtful), self.sample_of(base)
        rows = rows.complement() if self.task.is_clique else rows
        members, is_complete = core.small.within_limits(
            rows.offsets,
            rows.neighbours,
            rows.share_of(self.weights),
            rows.share_of(self.limits.usage),
            [-each for each in fixed.excess],
            self.limits.is_exact,
            prices.astype(float).tolist(),
            self.best_weight - fixed.weight,
            steps,
        )
        self.steps.work += _WORK_PER_STEP * steps
        # Where costs were rounded, the user's own may rule the set out.
        return (
            members is None
            or self.sample_of(base | rows.mask_of(members)).weight <= self.best_weight
        ) and is_complete

    def least(self, values: Array, among: Mask, count: int) -> Mask:
        """Return that many vertices of each rank's share with the lowest values."""
        places = np.flatnonzero(among)
        if len(places) > (count := -(-count // self.comm.size)):
            places = places[np.argpartition(values[places].astype(float), count)[:count]]
        mask = self.nothing.copy()
        mask[places] = True
        return mask

    def improve(self, part: Part, relaxed: _Relaxed, count: int, steps: int) -> None:
        """Choose anew among the vertices that cost least to add to the best set, or to drop."""
        if self.best is None:
            return
        best, margins, prices = self.best, relaxed.priced.margins, relaxed.priced.prices
        displaced = self.task.rival_sums(relaxed.priced.profits.clip(0) * best)
        entering = self.least(
            displaced * relaxed.priced.unit - margins, part.is_open & ~best, count
        )
        leaving = self.least(margins, part.is_open & best, count) | self.task.has_rival(entering)
        self.choose_among(best & ~leaving, entering | best & leaving, prices, steps)

    def undecided(self, part: Part, relaxed: _Relaxed) -> Part:
        """Fix the vertices on whose other side the prices leave no set that beats the best."""
        priced = relaxed.priced
        gap = (relaxed.bound + 1 - self.best_weight) * (1 + 1e-9)
        is_open = part.is_open & (priced.margins > -gap)
        unlisted, count = self.graph._unlisted, self.comm.allreduce(int(is_open.sum()))
        if unlisted and unlisted.rough_edges * count > _MOST_SUMMED_EDGES * self.graph.num_vertices:
            return Part(part.inside, is_open)
        profits, inside = priced.profits.clip(0), part.inside
        while True:
            lead = profits - self.task.rival_sums(profits * is_open)
            sure = is_open & (lead * priced.unit > gap)
            if not self.comm.allreduce(int(sure.any())):
                return Part(inside, is_open)
            inside, is_open = inside | sure, is_open & ~sure & ~self.task.has_rival(sure)
            if self.comm.allreduce(int(sure.sum())) * _STEPS_PER_VERTEX < count:
                return Part(inside, is_open)

    def close(self, part: Part, relaxed: _Relaxed, doubtful: Mask, rounds: int) -> bool:
        """Return whether the part is proved to hold no better set."""
        prices = relaxed.priced.prices
        for count, steps in _ROUNDS[:rounds]:
            if relaxed.bound <= self.best_weight or self.is_over():
                break
            base = relaxed.sample.chosen & ~doubtful & ~self.task.has_rival(doubtful)
            self.choose_among(base, doubtful, prices, steps)
            self.improve(part, relaxed, count, steps)
            if self.choose_among(*self.undecided(part, relaxed), prices, steps):
                return True
        return relaxed.bound <= self.best_weight

    def part_of(self, branch: _Branch) -> Part:
        inside, outside = self.nothing.copy(), self.nothing.copy()
        for vertex, is_in in branch.decisions:
            (inside if is_in else outside)[only_vertex(self.graph, vertex)] = True
        return Part(inside, self.task.is_open & ~(inside | outside | self.task.has_rival(inside)))

    def examine(self, branch: _Branch) -> tuple[int, list[_Branch]]:
        """Return a bound on the branch, and the branches that take its place."""
        part = self.part_of(branch)
        relaxed, samples = self.price(part, branch)
        if not branch.decisions:
            self.bound = min(self.bound, relaxed.bound)
        first, prices = samples[0], relaxed.priced.prices
        others = (each for each in samples if any(np.sign(each.excess) != np.sign(first.excess)))
        doubtful = first.chosen ^ next(others, first).chosen
        is_loose = 2 * relaxed.priced.bound(relaxed.profit) < relaxed.bound + self.best_weight
        is_quick = branch.decisions or is_loose or not self.searches
        if self.close(part, relaxed, doubtful, _ROUNDS_IN_BRANCH if is_quick else len(_ROUNDS)):
            return self.best_weight, []
        if is_loose and not (branch.is_patient and self.callbacks.config.time_limit is None):
            return relaxed.bound, [_Branch(branch.decisions, prices, is_patient=True)]
        stakes = (np.abs(prices) @ np.abs(self.limits.usage)).astype(float) + np.abs(self.weights)
        for among in doubtful, part.is_open:
            highest = self.comm.allreduce(stakes[among].max(initial=-1), op=MPI.MAX)
            if (vertex := first_vertex_of(self.graph, among & (stakes == highest))) is not None:
                sides = ((*branch.decisions, (vertex, is_in)) for is_in in (True, False))
                return relaxed.bound, [_Branch(each, prices) for each in sides]
        return self.best_weight, []

    def run(self) -> None:
        order = itertools.count(0, -1)
        waiting = [(-self.bound, next(order), _Branch((), np.zeros(2, np.longdouble)))]
        while True:
            negated, _, branch = heapq.heappop(waiting)
            bound, branches = self.examine(branch)
            for each in branches:
                heapq.heappush(waiting, (max(negated, -bound), next(order), each))
            self.bound = max(self.best_weight, -waiting[0][0] if waiting else self.best_weight)
            is_done = self.bound == self.best_weight or not self.searches
            if is_done or self.is_over() or self.steps.is_spent():
                return

    def filled(self, chosen: Mask) -> Mask:
        """Add vertices of weight at least 0 while any has room."""
        while True:
            free = self.task.free_vertices(chosen) & (self.weights >= 0)
            free &= self.limits.could_join(self.task.whole_set(chosen))
            if not self.comm.allreduce(int(free.any())):
                return chosen
            offered = self.steps.solve(np.where(free, self.weights, -1), None).chosen
            more = self.with_best_of(chosen, offered, np.zeros(2))
            if self.limits.broken_by(self.task.whole_set(more)):
                return chosen
            chosen = more


def run(
    callbacks: Callbacks, start: Mask | None = None, blocks: NDArray[np.int32] | None = None
) -> Found:
    """Collective. Solve the task of the callbacks, within its limits if it has any."""
    task, limits = callbacks.task, callbacks.task.limits
    if limits is None:
        options = callbacks.clock.limiting(core_options(callbacks.config))
        return task.run(options, callbacks, start, blocks)
    search = _Search(callbacks, limits, blocks)
    if start is not None:
        search.samples.append(search.sample_of(start))
    search.run()
    is_proved = search.bound == search.best_weight
    if search.best is None:
        raise InfeasibleError.of(task.problem, limits.posed(), is_proved)
    chosen = search.filled(search.best)
    bound = search.bound if search.searches or is_proved else None
    return search.steps.found(chosen, search.weight_of(chosen), bound)
