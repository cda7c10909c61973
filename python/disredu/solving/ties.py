"""A second goal, which decides only among equally heavy sets."""

from __future__ import annotations

import numpy as np

from disredu.graph.weights import MAX_CORE_SUM, Scale, Weights, signed_to_core, total
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Ids, Mask
from disredu.solving import limited
from disredu.solving.callbacks import Callbacks
from disredu.solving.steps import add_figures
from disredu.solving.task import Found, Task

# The part of a time limit that the weight has to itself.
SHARE_BEFORE_PRIORITY = 0.9
_BITS = 61
# Where weights and priorities do not both fit, the mean priority keeps at least this many bits.
_LEAST_PRIORITY_BITS = 8


def _lowest(units: Ids, scale: Scale) -> Ids:
    """What the originals are at least, for units that were rounded up."""
    return units if scale.exact else units - 1 - scale.approximate_floats * (np.abs(units) >> 51)


def joined_weights(
    comm: Ranks, weights: tuple[Ids, Ids], priorities: tuple[Ids, Ids], among: Mask
) -> tuple[Ids, Ids]:
    """Collective. Return weights in which a unit of weight is worth more than all priority.

    Each pair is rounded down and up. Those of the result differ too if 62 bits cannot hold both.
    """

    def magnitude(pair: tuple[Ids, Ids]) -> int:
        return int(total(comm, np.maximum(-pair[0], pair[1]), among)) + 1

    def shortened(pair: tuple[Ids, Ids], bits: int) -> tuple[Ids, Ids]:
        shift = max(magnitude(pair).bit_length() - bits, 0)
        return pair[0] >> shift, -(-pair[1] >> shift)

    count_bits = int(comm.allreduce(int(np.count_nonzero(among)))).bit_length()
    spare = max(_BITS - magnitude(weights).bit_length(), count_bits + _LEAST_PRIORITY_BITS)
    priorities = shortened(priorities, min(spare, _BITS - count_bits - 1))
    factor = magnitude(priorities)
    weights = shortened(weights, _BITS - factor.bit_length())
    if magnitude(weights) * factor > MAX_CORE_SUM:
        raise InputError("the graph has too many vertices to rank its equally heavy answers")
    low, high = (np.where(among, weights[i] * factor + priorities[i], -1) for i in (0, 1))
    return low, high


class Priority:
    """Making it is collective, as are its methods."""

    def __init__(self, task: Task, given: Weights) -> None:
        self._task, self._values = task, given.values
        signed = Weights(-given.values if task.is_cover else given.values, given.rounded)
        self._units, self._scale = signed_to_core(task.graph._ranks, signed)

    def narrowed(self) -> Task:
        """Return the task without the vertices that weigh nothing and would lower the priority."""
        task = self._task
        is_harmful = (task.core_weights == 0) & (self._values != 0)
        is_harmful &= (self._values < 0) != task.is_cover
        return task if task.limits is not None else task.without(is_harmful)

    def sum_of(self, answer: Mask) -> int | float:
        return total(self._task.graph._ranks, self._values, answer)

    def _merit(self, task: Task, chosen: Mask) -> tuple[int | float, ...]:
        comm = task.graph._ranks
        weights = task.core_weights if task.scale.exact else task.graph.weights
        priority = self.sum_of(chosen) * (-1 if task.is_cover else 1)
        return total(comm, weights, chosen), priority

    def raised(self, callbacks: Callbacks, first: Found, is_optimal: bool) -> tuple[Found, bool]:
        """Return a set that is no lighter, and whether both weight and priority are proved."""
        task, config, comm = callbacks.task, callbacks.config, callbacks.task.graph._ranks
        weights = _lowest(task.core_weights, task.scale), task.core_weights
        priorities = _lowest(self._units, self._scale), self._units
        low, high = joined_weights(comm, weights, priorities, task.is_open)
        # A search that has met its goal or given up takes about as long again.
        clock = callbacks.clock if is_optimal else callbacks.clock.within(callbacks.clock.seconds())
        figures = first.statistics()

        def solve(joined: Ids, start: Mask) -> Found:
            found = limited.run(Callbacks(task.under(joined), config, clock), start)
            add_figures(figures, step := found.statistics())
            figures["stopped"] = figures["stopped"] or (step["stopped"] and is_optimal)
            return found

        if clock.is_over():
            figures["stopped"] = True
            return first._replace(statistics=lambda: figures), False
        second = solve(high, first.chosen)
        chosen, is_proved = second.chosen, second.core_bound == second.core_weight
        if self._merit(task, chosen) < self._merit(task, first.chosen):
            chosen, is_proved = first.chosen, False
        if is_proved and comm.allreduce(int((low != high).any())):
            doubting = np.where(chosen, low if task.limits else low.clip(0), high)
            is_proved = solve(doubting, chosen).core_bound == total(comm, doubting, chosen)
        weight = int(total(comm, task.core_weights, chosen))
        bound = weight if is_proved and task.scale.exact else first.core_bound
        return Found(chosen, weight, bound, first.history, lambda: figures), is_proved
