"""Proofs for weights that the core had to round."""

from __future__ import annotations

import numpy as np

from disredu.graph.weights import bracket
from disredu.runtime.shares import Mask
from disredu.solving import limited
from disredu.solving.callbacks import Callbacks
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.task import Found, Task

# The other algorithms are chosen for speed, so they solve twice only where nobody would notice.
_NEGLIGIBLE_WORK = 1 << 20


def _holds_against_rounding(task: Task, chosen: Mask, config: Config, clock: Clock) -> bool:
    """A set is optimal if it still is with its own weights rounded down, and all others up."""
    comm = task.graph._ranks
    is_open = task.is_open & (task.graph.weights != 0)
    values = task.graph.weights[is_open]
    low, high = bracket(comm, np.abs(values), task.scale)
    low, high = np.where(values < 0, (-high, -low), (low.clip(0), high))
    weights = np.full(len(chosen), 0 if task.limits else -1)
    weights[is_open] = np.where(chosen[is_open], low, high)
    own = comm.allreduce(int(weights[chosen & is_open].sum()))
    doubting = Callbacks(task.under(weights), config, clock, goal=lambda weight, _: weight > own)
    again = limited.run(doubting, chosen)
    return bool(again.core_bound == own)


def confirmed(task: Task, found: Found, callbacks: Callbacks) -> tuple[Found, bool]:
    """Collective. Tell whether the set is optimal for the user's own weights; count that time."""
    if found.core_bound != found.core_weight or task.scale.exact:
        return found, found.core_bound == found.core_weight
    config, clock, statistics = callbacks.config, callbacks.clock, found.statistics()
    is_costly = config.algorithm != "auto" and statistics["busiest_work"] > _NEGLIGIBLE_WORK
    before, left = clock.seconds(), clock.left()
    if is_costly or statistics["stopped"] or (left is not None and left < 2 * before):
        return found, False
    holds = _holds_against_rounding(task, found.chosen, config, clock)
    seconds = clock.seconds() - before
    statistics["seconds"] += seconds
    statistics["phase_seconds"]["exact"] += seconds
    return found._replace(statistics=lambda: statistics), holds
