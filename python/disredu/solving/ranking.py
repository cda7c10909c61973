"""The best few maximal sets.

Lawler's scheme splits the sets that are not yet known into parts, each of which forces some
vertices in and others out. A rank is proved once no part's bound is above it.
"""

from __future__ import annotations

import hashlib
import heapq
import itertools
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from disredu.runtime.mpi import MPI
from disredu.runtime.shares import Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.options import core_options
from disredu.solving.result import Result
from disredu.solving.rounding import confirmed
from disredu.solving.task import Found, first_vertex_of, only_vertex

# Without a time limit the proof may take this much work, of which a solve is at least the second.
_BUDGET = 1 << 29
_WORK_PER_SOLVE = 1 << 13
# With one, a single solve may take this share of what is left.
_SHARE_PER_SOLVE = 0.25


class _Part(NamedTuple):
    inside: Mask
    outside: Mask


class _Ranking:
    """All sets and weights are the core's: they leave out what the user has forced in."""

    def __init__(self, callbacks: Callbacks, count: int) -> None:
        self.task, self.config, self.callbacks = callbacks.task, callbacks.config, callbacks
        self.graph, self.comm, self.count = self.task.graph, self.task.graph._ranks, count
        self.started = time.perf_counter()
        self.work = 0
        self.is_stopped = False
        self.nothing = np.zeros(self.graph.num_local_vertices, bool)
        # The best sets so far, by their digests.
        self.sets: dict[bytes, tuple[int, Mask]] = {}
        # Negated bounds, with the parts that are still to be solved under each.
        self.open: list[tuple[int, int, Iterator[_Part]]] = []
        self.order = itertools.count()

    def weight_of(self, chosen: Mask) -> int:
        return int(self.comm.allreduce(int(self.task.core_weights[chosen].sum())))

    def seconds(self) -> float:
        return float(self.comm.allreduce(time.perf_counter() - self.started, op=MPI.MAX))

    def must_stop(self) -> bool:
        limit = self.config.time_limit
        is_late = limit is not None and time.perf_counter() - self.started >= limit
        self.is_stopped = bool(self.comm.allreduce(is_late or self.callbacks.should_stop()))
        return self.is_stopped

    def has_enough(self) -> bool:
        """Whether there are as many sets as were asked for, and no work is left for a proof."""
        is_spent = self.config.time_limit is None and self.work > _BUDGET
        return is_spent and len(self.sets) == self.count

    def open_bound(self) -> int:
        return -self.open[0][0] if self.open else -1

    def note(self, chosen: Mask) -> None:
        digest = b"".join(self.comm.allgather(hashlib.sha256(chosen.tobytes()).digest()))
        self.sets.setdefault(digest, (self.weight_of(chosen), chosen))
        if len(self.sets) > self.count:
            del self.sets[min(reversed(self.sets), key=lambda key: self.sets[key][0])]

    def solve(self, part: _Part, start: Mask | None = None) -> tuple[Mask, int, Found]:
        """Return the best set found in a part, and a bound on all in it."""
        task, config = self.task, self.config
        weights = task.core_weights.copy()
        weights[part.inside | part.outside | task.has_rival(part.inside)] = -1
        if config.time_limit is not None:
            left = max(config.time_limit - self.seconds(), 0)
            config = config.updated(
                {"time_limit": left * (_SHARE_PER_SOLVE if self.count > 1 else 1)}
            )
        within, progress = task.under(weights), None if self.sets else self.callbacks.progress
        found = within.run(
            core_options(config), Callbacks(within, config, progress, self.callbacks.stop), start
        )
        size = self.graph.num_vertices + self.graph.num_edges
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
        self.note(chosen if free is None else self.task.extended(chosen))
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
            chosen = self.solve(_Part(one, self.nothing), best & ~task.has_rival(one))[0]
            self.note(chosen)
            is_untried &= ~chosen

    def is_proved(self) -> bool:
        last = min(weight for weight, _ in self.sets.values())
        return not self.open or (len(self.sets) == self.count and last >= self.open_bound())

    def split(self) -> None:
        while not (self.is_proved() or self.has_enough() or self.must_stop()):
            if (part := next(self.open[0][2], None)) is None:
                heapq.heappop(self.open)
            else:
                self.examine(part)


def best_sets(callbacks: Callbacks, count: int) -> list[Result]:
    """Collective. See Solver.best_sets."""
    task, ranking = callbacks.task, _Ranking(callbacks, count)
    first = ranking.examine(_Part(ranking.nothing, ranking.nothing))
    first, is_confirmed = confirmed(task, first, callbacks)
    if count > 1:
        ranking.add_neighbouring_sets(first.chosen)
        ranking.split()

    statistics = first.statistics()
    statistics["seconds"], statistics["stopped"] = ranking.seconds(), ranking.is_stopped
    ranked = sorted(ranking.sets.values(), key=lambda each: -each[0])
    bound = max(ranked[0][0], ranking.open_bound())
    results = []
    for rank, (weight, chosen) in enumerate(ranked, 1):
        is_exact = task.graph.scale.exact or (is_confirmed and rank == 1)
        found = Found(chosen, weight, bound, [], lambda: statistics)
        result = Result(task, callbacks.config, found, is_exact and weight == bound)
        result.rank, result.rank_proved = rank, is_exact and weight >= ranking.open_bound()
        result.report |= {"rank": rank, "rank_proved": result.rank_proved}
        results.append(result)
    return results
