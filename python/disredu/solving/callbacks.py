"""What the core calls while it runs."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from disredu.runtime.shares import Ids, Mask
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.progress import Progress
from disredu.solving.task import Task


def goal_of(task: Task, config: Config) -> Callable[[int, int], bool] | None:
    """Return what tells from the core's weight and bound that the `gap` or `target` is reached."""
    if config.gap is None and config.target is None:
        return None

    def is_enough(core_weight: int, core_bound: int) -> bool:
        weight = task.weight_of(core_weight)
        return bool(config.goal_met_by(weight, task.gap_of(weight, task.bound_of(core_bound))))

    return is_enough


@dataclass
class Callbacks:
    """The caller's functions, in the form that cpp/bindings/solve.cpp calls them."""

    task: Task
    config: Config
    clock: Clock
    progress: Callable[[Progress], object] | None = None
    checkpoint: Callable[[Mask], object] | None = None
    goal: Callable[[int, int], bool] | None = None
    # The core's weights are the user's, and this rank is to log each step.
    wants_log: bool = False

    @property
    def checkpoint_interval(self) -> float:
        return self.config.checkpoint_interval

    @property
    def stop(self) -> Callable[[], bool] | None:
        return None if self.clock.stop is None else self.clock.should_stop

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
        logging.getLogger("disredu").debug(
            "%8.3f s  %-6s %s by %s", self.clock.own_seconds(), kind, figure, method
        )

    def save(self, chosen: NDArray[np.uint8]) -> None:
        assert self.checkpoint is not None
        task, mask = self.task, chosen.view(np.bool_)
        with task.graph._ranks.guarded(afresh=True):
            whole = task.whole_set(mask)
            if task.is_clique and task.rivals_within(whole):
                raise RuntimeError("the search reached no clique; this is a bug in disredu")
            self.checkpoint(task.answer(whole))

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
