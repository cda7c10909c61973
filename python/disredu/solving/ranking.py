"""Several maximal sets: the best few, or some that are heavier than a threshold.

Lawler's scheme splits the sets that are not yet known into parts, each of which forces some
vertices in and others out, and solves those. The k-th set is proved to be k-th best once no part
can hold a heavier one. On a small graph the core lists the sets too, in turns with that.
"""

from __future__ import annotations

import hashlib
import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from disredu.graph.weights import MAX_CORE_SUM
from disredu.runtime.mpi import MPI, core
from disredu.runtime.shares import Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.options import core_options
from disredu.solving.report import Report, build_report
from disredu.solving.result import Result
from disredu.solving.rounding import confirmed
from disredu.solving.steps import blank_figures
from disredu.solving.subgraphs import subgraph_on
from disredu.solving.task import Found, Task, first_vertex_of, only_vertex
from disredu.solving.verification import Checked, final_check, seconds_to_check

# Without a time limit the proof may take this much work, of which a solve is at least the second.
_BUDGET = 1 << 29
_WORK_PER_SOLVE = 1 << 13
# With one, a single solve may take this share of what is left.
_SHARE_PER_SOLVE = 0.25
# A guess at what it takes to make a result of a set that has been checked.
_SECONDS_PER_RESULT = 20e-6

# The listing has this much work at a time, and may be ahead of the solves by so many turns and by
# this factor.
_WORK_PER_TURN = 1 << 18
_TURNS_AHEAD = 8
_LISTING_PER_SOLVING = 8


class SetsAbove(list[Result]):
    """What `Solver.sets_above` returns: a list of results, best first.

    Attributes:
        exhausted: It is proved that no other maximal set is heavier than the threshold.
        report: That of the search, which is there even if the list is empty.
    """

    exhausted = False
    report: Report


def _bar_for(task: Task, threshold: float) -> int:
    """Return a weight of the core that every set above the threshold exceeds."""
    if math.isinf(threshold):
        return MAX_CORE_SUM if threshold > 0 else -1
    rest, scale = Fraction(threshold) - Fraction(task.inside_weight), task.scale
    if scale.approximate_floats or (task.inside is not None and not scale.integral):
        rest -= (abs(Fraction(threshold)) + abs(Fraction(task.inside_weight))) / 2**50
    return min(max(math.floor(rest * scale.denominator / scale.numerator), -1), MAX_CORE_SUM)


class _Listing:
    """Rank 0 lists the sets of the open vertices. Making it is collective, as are its methods."""

    def __init__(self, task: Task, bar: int, best_count: int) -> None:
        self._comm, self.turns, self.is_finished = task.graph._ranks, 0, False
        self._rows = rows = subgraph_on(task.graph, task.is_open)
        graph = rows.offsets, rows.neighbours, rows.share_of(task.core_weights), task.is_clique
        self._sets = None if self._comm.rank else core.small.Enumeration(*graph, bar, best_count)

    def suggest(self, chosen: Mask) -> None:
        members = np.flatnonzero(self._rows.share_of(chosen)).tolist()
        if self._sets is not None:
            self._sets.suggest(members)

    def take_turn(self, wanted: int) -> Iterator[Mask]:
        self.turns += 1
        sets = self._sets and (self._sets.advance(_WORK_PER_TURN, wanted), self._sets.is_finished)
        found, self.is_finished = self._comm.bcast(sets)
        return map(self._rows.mask_of, found)


class _Part(NamedTuple):
    inside: Mask
    outside: Mask


class _Known(NamedTuple):
    # It comes first, since rounding may order the core's weights differently.
    merit: int | float
    core_weight: int
    chosen: Mask
    checked: Checked


class _Ranking:
    """All sets and weights are the core's: they leave out what the user has forced in."""

    def __init__(self, callbacks: Callbacks, count: int, threshold: float | None = None) -> None:
        self.task, self.config, self.callbacks = callbacks.task, callbacks.config, callbacks
        self.graph, self.comm, self.count = self.task.graph, self.task.graph._ranks, count
        self.clock = callbacks.clock
        self.verify_seconds = 0.0
        self.work = 0
        self.is_stopped = False
        self.nothing = np.zeros(self.graph.num_local_vertices, bool)
        # The best sets so far, by their digests.
        self.sets: dict[bytes, _Known] = {}
        # Negated bounds, with the parts that are still to be solved under each.
        self.open: list[tuple[int, int, Iterator[_Part]]] = []
        self.order = itertools.count()
        self.threshold = threshold
        self.bar = -1 if threshold is None else _bar_for(self.task, threshold)
        self.has_skipped_sets = False
        self.listing: _Listing | None = None
        self.clock.reserve(seconds_to_check(self.task))

    def blank_figures(self) -> core.solve.Statistics:
        return blank_figures(self.graph)

    def must_stop(self) -> bool:
        self.is_stopped = self.clock.is_over()
        return self.is_stopped

    def has_enough(self) -> bool:
        """Whether the search may end without a proof."""
        budget = max(_BUDGET, self.config.search_budget or 0)
        is_spent = self.config.time_limit is None and self.work > budget
        is_full = len(self.sets) == self.count
        return is_spent and is_full if self.threshold is None else is_spent or is_full

    def open_bound(self) -> int:
        return -self.open[0][0] if self.open else -1

    def note(self, chosen: Mask) -> None:
        """Check a maximal set at once, so that this is paid for within the time limit."""
        digest = b"".join(self.comm.allgather(hashlib.sha256(chosen.tobytes()).digest()))
        if digest in self.sets or (weight := self.task.core_weight_of(chosen)) <= self.bar:
            return
        checked = final_check(self.task, Found(chosen, weight, None, [], self.blank_figures))
        self.verify_seconds += checked.seconds
        if self.threshold is not None and checked.weight <= self.threshold:
            return
        merit = -checked.weight if self.task.is_cover else checked.weight
        self.sets[digest] = _Known(merit, weight, chosen, checked)
        if len(self.sets) > self.count:
            del self.sets[min(reversed(self.sets), key=lambda key: self.sets[key][:2])]
            self.has_skipped_sets = True
        else:
            self.clock.reserve(_SECONDS_PER_RESULT)

    def solve(self, part: _Part, start: Mask | None = None) -> tuple[Mask, int, Found]:
        """Return the best set found in a part, and a bound on all in it."""
        task, config = self.task, self.config
        weights = task.core_weights.copy()
        weights[part.inside | part.outside | task.has_rival(part.inside)] = -1
        options, share = core_options(config), 1.0
        if self.count > 1 and (self.threshold is None or self.open):
            options, share = options.briefly(), _SHARE_PER_SOLVE
        options = self.clock.limiting(options, share)
        within, progress = task.under(weights), None if self.sets else self.callbacks.progress
        callbacks, bar = Callbacks(within, config, self.clock, progress), self.bar
        if self.threshold is not None:
            bar -= task.core_weight_of(part.inside)
            callbacks.goal = lambda weight, bound: weight > bar or bound <= bar
            options = options if start is None else options.greedily()
        found = within.run(options, callbacks, start)
        size = self.graph.num_vertices + self.graph._listed_edges
        self.work += _WORK_PER_SOLVE + size + found.statistics()["busiest_work"]
        bound = task.core_weight_of(weights > 0) if found.core_bound is None else found.core_bound
        return found.chosen | part.inside, bound + task.core_weight_of(part.inside), found

    def members(self, mask: Mask) -> Iterator[Mask]:
        left = mask.copy()
        while (vertex := first_vertex_of(self.graph, left)) is not None:
            one = only_vertex(self.graph, vertex)
            left &= ~one
            yield one

    def without_each(self, part: _Part, chosen: Mask) -> Iterator[_Part]:
        """Another maximal set lacks some first vertex of this one."""
        inside = part.inside
        for one in self.members(chosen & ~inside):
            yield _Part(inside, part.outside | one)
            inside = inside | one

    def with_each_rival(self, part: _Part, free: int) -> Iterator[_Part]:
        """A maximal set without that vertex holds some first rival of it."""
        task, outside = self.task, part.outside
        rivals = task.has_rival(only_vertex(self.graph, free)) & task.free_vertices(part.inside)
        for one in self.members(rivals & ~outside):
            yield _Part(part.inside | one, outside)
            outside = outside | one

    def examine(self, part: _Part) -> Found:
        chosen, bound, found = self.solve(part)
        free = first_vertex_of(self.graph, self.task.free_vertices(chosen))
        maximal = chosen if free is None else self.solve(_Part(chosen, self.nothing))[0]
        self.note(maximal)
        if self.listing is not None:
            self.listing.suggest(maximal)
        parts = (
            self.without_each(part, chosen) if free is None else self.with_each_rival(part, free)
        )
        bound = min(bound, self.open_bound()) if self.open else bound
        if bound > self.bar:
            heapq.heappush(self.open, (-bound, next(self.order), parts))
        return found

    def add_neighbouring_sets(self, best: Mask) -> None:
        """On a graph too large for the proof, these are good: each forces in one other vertex."""
        task = self.task
        is_untried = ~best & (task.core_weights >= 0)
        losses = task.rival_weights(best) - np.maximum(task.core_weights, 0)
        for _ in range(2 * self.count):
            least = self.comm.allreduce(int(losses[is_untried].min(initial=2**63 - 1)), op=MPI.MIN)
            vertex = first_vertex_of(self.graph, is_untried & (losses == least))
            if vertex is None or self.has_enough() or self.must_stop():
                return
            one = only_vertex(self.graph, vertex)
            chosen = self.solve(_Part(one, self.nothing), best & ~task.has_rival(one))[0]
            self.note(chosen)
            is_untried &= ~chosen

    def is_proved(self) -> bool:
        if not self.open or len(self.sets) < self.count or self.threshold is not None:
            return not self.open
        return min(each.core_weight for each in self.sets.values()) >= self.open_bound()

    def begin_listing(self) -> None:
        count = self.comm.allreduce(int(np.count_nonzero(self.task.is_open)))
        if count <= core.small.MOST_ENUMERATED:
            self.listing = _Listing(self.task, self.bar, self.count * (self.threshold is None))

    def list_sets(self) -> bool:
        """Give the listing the turns that are due. Return whether it has finished."""
        listing, turns = (
            self.listing,
            _TURNS_AHEAD + _LISTING_PER_SOLVING * self.work // _WORK_PER_TURN,
        )
        while listing and listing.turns < min(turns, self.most_turns) and not self.must_stop():
            is_ranking = self.threshold is None
            for chosen in listing.take_turn(2**62 if is_ranking else self.count - len(self.sets)):
                if not is_ranking and self.has_enough():
                    return False
                self.note(chosen)
            if listing.is_finished:
                self.open.clear()
                return True
            if self.has_enough():
                break
        return False

    @property
    def most_turns(self) -> float:
        return _BUDGET // _WORK_PER_TURN if self.config.time_limit is None else math.inf

    def widen(self, best: Mask) -> None:
        """Go on from the first solve."""
        if self.is_proved() or self.list_sets():
            return
        self.add_neighbouring_sets(best)
        while not (self.is_proved() or self.has_enough() or self.must_stop() or self.list_sets()):
            if (part := next(self.open[0][2], None)) is None:
                heapq.heappop(self.open)
            else:
                self.examine(part)

    def results(
        self, statistics: core.solve.Statistics, open_bound: int, is_first_confirmed: bool = False
    ) -> tuple[list[Result], Report]:
        """Return the sets best first, where no set that is still unknown is above the bound."""
        task, config = self.task, self.config
        ranked = sorted(self.sets.values(), key=lambda each: each[:2], reverse=True)
        bound = max([open_bound, *(each.core_weight for each in ranked)])
        statistics["was_asked_to_stop"] = self.clock.was_asked_to_stop()
        report, results = build_report(task, config, statistics), []
        for rank, (_, weight, chosen, checked) in enumerate(ranked, 1):
            is_exact = task.scale.exact or (is_first_confirmed and rank == 1)
            found = Found(
                chosen, weight, None if bound == MAX_CORE_SUM else bound, [], self.blank_figures
            )
            result = Result(task, config, found, is_exact and weight == bound, checked, report)
            result.rank, result.rank_proved = rank, is_exact and weight >= open_bound
            results.append(result)
        # All solves but the first were steps of the proof.
        seconds = self.clock.seconds() - self.verify_seconds
        report["phases"]["exact"] += max(seconds - statistics["seconds"], 0)
        report["seconds"] |= {
            "solve": sum(report["phases"].values()),
            "verify": self.verify_seconds,
        }
        return results, report


def best_sets(callbacks: Callbacks, count: int) -> list[Result]:
    """Collective. See Solver.best_sets."""
    ranking = _Ranking(callbacks, count)
    if count > 1:
        ranking.begin_listing()
    first = ranking.examine(_Part(ranking.nothing, ranking.nothing))
    first, is_confirmed = confirmed(callbacks.task, first, callbacks)
    statistics = first.statistics()
    if count > 1:
        ranking.widen(first.chosen)
        statistics["stopped"] = ranking.is_stopped
    results, report = ranking.results(statistics, ranking.open_bound(), is_confirmed)
    if ranking.is_proved():
        report["stop_reason"] = "optimal" if results[-1].rank_proved else "finished"
    elif not statistics["stopped"] and callbacks.config.algorithm == "auto":
        report["stop_reason"] = "budget"
    return results


def sets_above(callbacks: Callbacks, threshold: float, count: int) -> SetsAbove:
    """Collective. See Solver.sets_above."""
    ranking = _Ranking(callbacks, count, threshold)
    ranking.begin_listing()
    statistics, bound = ranking.blank_figures(), -1 if ranking.list_sets() else MAX_CORE_SUM
    if bound > 0 and not ranking.has_enough():
        first = ranking.examine(_Part(ranking.nothing, ranking.nothing))
        if not ranking.has_enough():
            ranking.widen(first.chosen)
        statistics, bound = first.statistics(), ranking.open_bound()
    statistics["stopped"] = ranking.is_stopped
    results, report = ranking.results(statistics, bound)
    found = SetsAbove(results)
    found.report, found.exhausted = report, bound < 0 and not ranking.has_skipped_sets
    if len(found) == count:
        report["stop_reason"] = "target"
    elif not statistics["stopped"]:
        report["stop_reason"] = "optimal" if found.exhausted else "budget"
    report |= {"threshold": threshold, "exhausted": found.exhausted}
    return found
