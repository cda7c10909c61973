"""A run that is made of several solves of one graph, each under other weights."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from disredu.io.graph import Graph
from disredu.runtime.mpi import core
from disredu.runtime.shares import Ids, Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.options import core_options
from disredu.solving.task import Found, Task

# Without a time limit a run may take this much work, of which a solve is at least the second.
_BUDGET = 1 << 29
_WORK_PER_SOLVE = 1 << 15
_SECONDS_BETWEEN_REPORTS = 0.1


class Part(NamedTuple):
    """The sets that hold `inside`, and besides only vertices that are open."""

    inside: Mask
    is_open: Mask


def blank_figures(graph: Graph) -> core.solve.Statistics:
    """Return those of a run that has done nothing, and so has the whole graph as its kernel."""
    figures = core.solve.Figures().as_dict()
    figures["kernel_vertices"], figures["kernel_edges"] = graph.num_vertices, graph._listed_edges
    return figures


def add_figures(total: core.solve.Statistics, step: core.solve.Statistics) -> None:
    """Add the time and the effort of a later step. The kernel stays that of the first."""
    for name in "rounds", "messages", "bytes", "busiest_bytes", "busiest_work":
        total[name] += step[name]
    total["seconds"] += step["seconds"]
    total["threads"] = max(total["threads"], step["threads"])
    for phase, seconds in step["phase_seconds"].items():
        total["phase_seconds"][phase] += seconds
    for method, counts in step["methods"].items():
        before = total["methods"].get(method, {})
        total["methods"][method] = {key: before.get(key, 0) + counts[key] for key in counts}


class Steps:
    """Runs the solves, adds up their figures, and tells the caller how the whole run stands.

    All methods are collective.
    """

    def __init__(
        self, callbacks: Callbacks, method: str, blocks: NDArray[np.int32] | None = None
    ) -> None:
        self._callbacks, self._clock, self._blocks = callbacks, callbacks.clock, blocks
        graph = callbacks.task.graph
        self._method, self.work = method, 0
        self.figures = blank_figures(graph)
        self._started = self._saved_at = self._shown_at = self._clock.seconds()
        self._latest: dict[bool, int] = {}
        self._saved_weight: int | None = None
        self._has_met_goal = False

    def solve(
        self,
        weights: Ids,
        share: float | None,
        start: Mask | None = None,
        goal: Callable[[int, int], bool] | None = None,
        *,
        is_brief: bool = False,
        part: Graph | None = None,
    ) -> Found:
        """Solve in this share of the time that is left, or without a share greedily.

        The weights and the sets are those of `part`, if that stands in for the whole graph.
        """
        config, task = self._callbacks.config, self._callbacks.task
        task = (task if part is None else Task(part, "independent_set")).under(weights)
        options = core_options(config).briefly() if is_brief else core_options(config)
        options = options.greedily() if share is None else self._clock.limiting(options, share)
        callbacks = Callbacks(task, config, self._clock, goal=goal)
        found = task.run(options, callbacks, start, None if share is None else self._blocks)
        figures = found.statistics()
        add_figures(self.figures, figures)
        size = task.graph.num_vertices + task.graph._listed_edges
        self.work += _WORK_PER_SOLVE + size + figures["busiest_work"]
        return found

    def is_over(self) -> bool:
        """Tell whether the time is up, a stop has come, or the `gap` or `target` is reached."""
        self.figures["stopped"] = self.figures["stopped"] or self._clock.is_over()
        return self.figures["stopped"] or self._has_met_goal

    def is_spent(self) -> bool:
        """Tell whether a run with no time limit has had its work."""
        config = self._callbacks.config
        return config.time_limit is None and self.work > max(_BUDGET, config.search_budget or 0)

    def _log(self, weight: int, bound: int | None) -> None:
        for is_bound, value in (False, weight), (True, bound):
            if value is not None and value != self._latest.get(is_bound):
                self._latest[is_bound] = value
                entry = self._clock.seconds() - self._started, self._method, value, is_bound
                self.figures["log"].append(entry)
                if self._callbacks.wants_log:
                    self._callbacks.log(entry)

    def report(self, chosen: Mask, weight: int, bound: int) -> None:
        """Pass the best set so far on to `progress`, `checkpoint` and the goal."""
        callbacks, now = self._callbacks, self._clock.own_seconds()
        self._log(weight, bound)
        self._has_met_goal = callbacks.goal is not None and callbacks.goal(weight, bound)
        if callbacks.progress is not None and now > self._shown_at + _SECONDS_BETWEEN_REPORTS:
            self._shown_at = now
            callbacks.show("search", self.figures["kernel_vertices"], weight, bound)
        if callbacks.checkpoint is None or weight == self._saved_weight:
            return
        if self._clock.seconds() >= self._saved_at + callbacks.checkpoint_interval:
            callbacks.save(chosen.view(np.uint8))
            self._saved_at, self._saved_weight = self._clock.seconds(), weight

    def found(self, chosen: Mask, weight: int, bound: int | None) -> Found:
        """Return the outcome of the whole run. The time between the solves was search."""
        self._log(weight, bound)
        seconds = self._clock.seconds() - self._started
        self.figures["phase_seconds"]["search"] += max(seconds - self.figures["seconds"], 0)
        self.figures["seconds"] = sum(self.figures["phase_seconds"].values())
        history = [(entry[0], entry[2]) for entry in self.figures["log"] if not entry[3]]
        return Found(chosen, weight, bound, history, lambda: self.figures)
