"""The best few maximal sets.

Lawler's scheme splits the sets that are not yet known into parts, each of which forces some
vertices in and others out. A rank is proved once no part's bound is above it.
"""

from __future__ import annotations

import hashlib
import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from disredu.runtime.mpi import MPI
from disredu.runtime.shares import Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.options import core_options
from disredu.solving.report import build_report
from disredu.solving.result import Result
from disredu.solving.rounding import confirmed
from disredu.solving.task import Found, first_vertex_of, only_vertex
from disredu.solving.verification import Checked, final_check, seconds_to_check

# Without a time limit the proof may take this much work, of which a solve is at least the second.
_BUDGET = 1 << 29
_WORK_PER_SOLVE = 1 << 13
# With one, a single solve may take this share of what is left.
_SHARE_PER_SOLVE = 0.25
# A guess at what it takes to make a result of a set that has been checked.
_SECONDS_PER_RESULT = 20e-6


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

    def __init__(self, callbacks: Callbacks, count: int) -> None:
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

    def weight_of(self, chosen: Mask) -> int:
        return int(self.comm.allreduce(int(self.task.core_weights[chosen].sum())))

    def must_stop(self) -> bool:
        self.is_stopped = self.clock.is_over()
        return self.is_stopped

    def has_enough(self) -> bool:
        """Whether there are as many sets as were asked for, and no work is left for a proof."""
        is_spent = self.config.time_limit is None and self.work > _BUDGET
        return is_spent and len(self.sets) == self.count

    def open_bound(self) -> int:
        return -self.open[0][0] if self.open else -1

    def note(self, found: Found) -> None:
        """Check a maximal set at once, so that this is paid for within the time limit."""
        chosen = found.chosen
        digest = b"".join(self.comm.allgather(hashlib.sha256(chosen.tobytes()).digest()))
        if digest in self.sets:
            return
        weight = self.weight_of(chosen)
        checked = final_check(self.task, found._replace(core_weight=weight, core_bound=None))
        self.verify_seconds += checked.seconds
        merit = -checked.weight if self.task.is_cover else checked.weight
        self.sets[digest] = _Known(merit, weight, chosen, checked)
        if len(self.sets) > self.count:
            del self.sets[min(reversed(self.sets), key=lambda key: self.sets[key][:2])]
        else:
            self.clock.reserve(_SECONDS_PER_RESULT)

    def solve(self, part: _Part, start: Mask | None = None) -> tuple[Mask, int, Found]:
        """Return the best set found in a part, and a bound on all in it."""
        task, config = self.task, self.config
        weights = task.core_weights.copy()
        weights[part.inside | part.outside | task.has_rival(part.inside)] = -1
        options, share = core_options(config), 1.0
        if self.count > 1:
            options, share = options.briefly(), _SHARE_PER_SOLVE
        options = self.clock.limiting(options, share)
        within, progress = task.under(weights), None if self.sets else self.callbacks.progress
        found = within.run(options, Callbacks(within, config, self.clock, progress), start)
        size = self.graph.num_vertices + self.graph._listed_edges
        self.work += _WORK_PER_SOLVE + size + found.statistics()["busiest_work"]
        bound = self.weight_of(weights > 0) if found.core_bound is None else found.core_bound
        return found.chosen | part.inside, bound + self.weight_of(part.inside), found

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
        self.note(found._replace(chosen=maximal))
        parts = (
            self.without_each(part, chosen) if free is None else self.with_each_rival(part, free)
        )
        bound = min(bound, self.open_bound()) if self.open else bound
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
            chosen, _, found = self.solve(_Part(one, self.nothing), best & ~task.has_rival(one))
            self.note(found._replace(chosen=chosen))
            is_untried &= ~chosen

    def is_proved(self) -> bool:
        if not self.open or len(self.sets) < self.count:
            return not self.open
        return min(each.core_weight for each in self.sets.values()) >= self.open_bound()

    def split(self) -> None:
        while not (self.is_proved() or self.has_enough() or self.must_stop()):
            if (part := next(self.open[0][2], None)) is None:
                heapq.heappop(self.open)
            else:
                self.examine(part)


def best_sets(callbacks: Callbacks, count: int) -> list[Result]:
    """Collective. See Solver.best_sets."""
    task, ranking = callbacks.task, _Ranking(callbacks, count)
    ranking.clock.reserve(seconds_to_check(task))
    first = ranking.examine(_Part(ranking.nothing, ranking.nothing))
    first, is_confirmed = confirmed(task, first, callbacks)
    if count > 1:
        ranking.add_neighbouring_sets(first.chosen)
        ranking.split()

    ranked = sorted(ranking.sets.values(), key=lambda each: each[:2], reverse=True)
    bound = max(ranking.open_bound(), *(each.core_weight for each in ranked))
    statistics = first.statistics()
    statistics["stopped"] = ranking.is_stopped if count > 1 else statistics["stopped"]
    statistics["was_asked_to_stop"] = ranking.clock.was_asked_to_stop()
    report = build_report(task, callbacks.config, statistics)
    results = []
    for rank, (_, weight, chosen, checked) in enumerate(ranked, 1):
        is_exact = task.graph.scale.exact or (is_confirmed and rank == 1)
        found, is_optimal = Found(chosen, weight, bound, [], first.statistics), weight == bound
        result = Result(task, callbacks.config, found, is_exact and is_optimal, checked, report)
        result.rank, result.rank_proved = rank, is_exact and weight >= ranking.open_bound()
        results.append(result)
    if ranking.is_proved():
        report["stop_reason"] = "optimal" if results[-1].rank_proved else "finished"
    elif not statistics["stopped"] and callbacks.config.algorithm == "auto":
        report["stop_reason"] = "budget"

    # All solves but the first were steps of the proof.
    seconds = ranking.clock.seconds() - ranking.verify_seconds
    report["phases"]["exact"] += max(seconds - statistics["seconds"], 0)
    report["seconds"] |= {"solve": sum(report["phases"].values()), "verify": ranking.verify_seconds}
    return results
