"""Prices on the limits of size and cost, which turn a limited problem into a plain one.

At any prices, no set within the limits weighs more than the best set does once it has paid for what
it uses and been paid for the room. The best prices make that bound lowest.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from disredu.runtime.mpi import MPI
from disredu.runtime.shares import Array, Mask
from disredu.solving.limits import Limits
from disredu.solving.task import Task

# It holds the core's weights exactly.
_Wide = np.longdouble
_ROUNDING = 8 * np.finfo(_Wide).eps
_PROFIT_BITS = 60


class Sample(NamedTuple):
    """An independent set, which may break the limits."""

    chosen: Mask
    weight: int
    excess: list[int]

    def value_at(self, prices: Array) -> Array:
        """Return its weight after paying, for each column of prices."""
        value: Array = _Wide(self.weight) - np.array(self.excess, _Wide) @ prices
        return value


def best_prices(samples: Sequence[Sample], last: Array, lowest: Array, highest: Array) -> Array:
    """Return the prices in a range at which the best of the samples is worth least.

    Requires that `last` are those for all but the newest. Then the answer is `last`, or lies where
    two lines cross: ends of the range, or lines on which the newest sample ties with another.
    """
    table = np.array([(each.weight, *each.excess) for each in samples], _Wide)
    sides = [(lowest[0], 1, 0), (highest[0], 1, 0), (lowest[1], 0, 1), (highest[1], 0, 1)]
    level, x, y = np.concatenate([np.array(sides, _Wide), table[:-1] - table[-1]]).T
    determinants = np.outer(x, y) - np.outer(y, x)
    a, b = np.nonzero(determinants > 0)
    crossings = [level[a] * y[b] - level[b] * y[a], x[a] * level[b] - x[b] * level[a]]
    points = np.column_stack([crossings / determinants[a, b], last])
    points = np.clip(points, lowest[:, None], highest[:, None])
    worth = (table[:, :1] - table[:, 1:] @ points).max(axis=0)
    best: Array = points[:, np.lexsort((np.abs(points).sum(axis=0), worth))[0]]
    return best


class Priced:
    """The plain problem for some prices, a fixed set and the open vertices. Collective.

    Attributes:
        margins: Each open vertex's weight less the price of its usage; 0 for the others.
        profits: The positive ones, rounded down to whole units for the core; -1 for the others.
    """

    def __init__(
        self, task: Task, limits: Limits, fixed: Sample, is_open: Mask, prices: Array
    ) -> None:
        comm, weights = task.graph._ranks, np.where(is_open, task.core_weights, 0).astype(_Wide)
        self.prices = prices
        paid = [prices[i] * np.where(is_open, limits.usage[i], 0) for i in np.flatnonzero(prices)]
        self.margins = weights - sum(paid)
        errors = _ROUNDING * (np.abs(weights) + sum(map(np.abs, paid)))
        gaining = np.flatnonzero(self.margins > -errors)
        margins = self.margins[gaining]
        bits = math.frexp(comm.allreduce(float(margins.sum()), op=MPI.MAX) * comm.size)[1]
        self.unit = np.ldexp(_Wide(1), bits - _PROFIT_BITS)
        profits = np.maximum(margins / self.unit, 0).astype(np.int64)
        # Whole weights let the core round its bounds down, and equal ones suit more methods.
        divisor = math.gcd(*comm.allgather(int(np.gcd.reduce(profits)))) or 1
        self.profits = np.full(len(weights), -1)
        self.profits[gaining] = np.where(profits > 0, profits // divisor, -1)
        lost = (margins - profits * self.unit + 4 * errors[gaining]).sum()
        self.unit *= divisor
        magnitude = abs(fixed.weight) + np.abs(prices) @ np.abs(np.array(fixed.excess, _Wide))
        self._base = fixed.value_at(prices) + _ROUNDING * magnitude + sum(comm.allgather(lost))

    def bound(self, profit: int) -> int:
        """Return the bound on sets within the limits, if none has more than this profit."""
        return int(np.floor(self._base + _Wide(profit) * self.unit))
