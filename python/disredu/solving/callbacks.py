"""A call of the core, and what that calls while it runs."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from disredu.graph.weights import bracket, total
from disredu.runtime.mpi import core
from disredu.runtime.shares import Ids, Mask
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.options import core_options
from disredu.solving.progress import Progress
from disredu.solving.task import Request, Task
from disredu.solving.verification import seconds_to_check

_logger = logging.getLogger("disredu")
_Outcome = tuple[list[tuple[Mask, int, bool, bool, int]], int | None, bool, Callable[[], Any]]


@dataclass
class Callbacks:
    """The caller's functions and numbers, in the form that cpp/bindings asks for them."""

    task: Task
    config: Config
    clock: Clock
    progress: Callable[[Progress], object] | None = None
    checkpoint: Callable[[Mask], object] | None = None
    admits: Callable[[Mask], bool] | None = None

    def solve(self, request: Request) -> _Outcome:
        """Collective. Return the answers, the bound, whether they are all, and the figures."""
        task, graph, clock = self.task, self.task.graph, self.clock
        model = task.model(needs_edges=request.blocks is not None)
        if graph._data.items and task.problem != "clique":
            is_listed = graph._unlisted is None or request.blocks is not None
            request = request._replace(groups=graph._groups if is_listed else None)
        options = core_options(self.config)
        if self.config.time_limit is not None:
            clock.reserve(seconds_to_check(task))
            options = clock.limiting(options)
        started, comm = clock.own_seconds(), graph._ranks.handle()
        answers, bound, are_all, figures = core.model.solve(comm, model, request, options, self)
        return answers, bound, are_all, clock.lasting(figures, started)

    def needs(self) -> tuple[bool, ...]:
        """Return which of the methods below the core shall call; see `Need` in the bindings."""
        task, config = self.task, self.config
        return (
            self.clock.stop is not None,
            self.progress is not None,
            _logger.isEnabledFor(logging.DEBUG) and task.graph._ranks.rank == 0,
            config.gap is not None or config.target is not None,
            self.checkpoint is not None,
            not task.scale.exact,
            task.limits is not None and task.limits.are_rounded,
            self.admits is not None,
        )

    def is_enough(self, core_weight: int, core_bound: int) -> bool:
        weight = self.task.weight_of(core_weight)
        gap = self.task.gap_of(weight, self.task.bound_of(core_bound))
        return bool(self.config.goal_met_by(weight, gap))

    def show(
        self, phase: str, vertices_left: int, core_weight: int, core_bound: int | None
    ) -> None:
        assert self.progress is not None
        task, seconds = self.task, self.clock.own_seconds()
        if core_bound is None:
            self.progress(Progress(phase, vertices_left, 0, seconds=seconds))
        else:
            weight, bound = task.weight_of(core_weight), task.bound_of(core_bound)
            gap = task.gap_of(weight, bound)
            self.progress(Progress(phase, vertices_left, weight, bound, gap, seconds))

    def log(self, entry: tuple[float, str, int, bool]) -> None:
        _, method, value, is_bound = entry
        figure = self.task.bound_of(value) if is_bound else self.task.weight_of(value)
        kind = "bound" if is_bound else "weight"
        _logger.debug("%8.3f s  %-6s %s by %s", self.clock.own_seconds(), kind, figure, method)

    def call(self, name: str, *masks: Mask) -> Any:
        """Run one of the methods that all ranks are in together."""
        with self.task.graph._ranks.guarded(afresh=True):
            return getattr(self, name)(*masks)

    def save(self, answer: Mask) -> None:
        assert self.checkpoint is not None
        if self.task.rivals_within(self.task.answer(answer)):
            raise RuntimeError("the search reached a set with a conflict; this is a bug in disredu")
        self.checkpoint(answer)

    def can_afford(self, answer: Mask) -> bool:
        return self.task.limits is None or self.task.limits.broken_by(answer) is None

    def compare_weights(self, first: Mask, second: Mask) -> int:
        graph, signs = self.task.graph, first.astype(np.int64) - second
        difference = total(graph._ranks, graph.weights * signs, first != second)
        return (difference > 0) - (difference < 0)

    def bracket_weights(self) -> tuple[Ids, Ids]:
        task, weights = self.task, self.task.graph.weights
        counts = task.undecided() & (weights != 0 if task.is_signed else weights > 0)
        low, high = bracket(task.graph._ranks, np.abs(weights[counts]), task.scale)
        both = np.zeros((2, len(weights)), np.int64)
        both[:, counts] = np.where(weights[counts] < 0, (-high, -low), (low.clip(0), high))
        return both[0], both[1]

    def partition(
        self,
        offsets: Ids,
        neighbours: Ids,
        edge_weights: Ids,
        vertex_weights: Ids,
        blocks: int,
        imbalance: float,
    ) -> Ids:
        # METIS complains on standard output when it runs out of vertices.
        if len(vertex_weights) <= blocks:
            return np.arange(len(vertex_weights), dtype=np.int64)
        import pymetis

        options = pymetis.Options(
            seed=self.config.seed % 2**31, ufactor=max(1, round(imbalance * 1000))
        )
        _, assigned = pymetis.part_graph(
            blocks,
            pymetis.CSRAdjacency(offsets, neighbours),
            vweights=vertex_weights,
            eweights=edge_weights if len(edge_weights) else None,
            recursive=False,
            options=options,
        )
        return np.asarray(assigned, dtype=np.int64)
