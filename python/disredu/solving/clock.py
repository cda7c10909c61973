"""The clock of one call, which every step of that call shares."""

from __future__ import annotations

import copy
from collections.abc import Callable
from time import perf_counter

from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks


class Clock:
    """Start it as soon as the input is in memory. It holds the time limit and the caller's `stop`.

    All methods but `own_seconds` and `should_stop` are collective, and go by the slowest rank.
    """

    def __init__(
        self, ranks: Ranks, limit: float | None = None, stop: Callable[[], object] | None = None
    ) -> None:
        self._ranks, self._limit, self.stop = ranks, limit, stop
        self._started = perf_counter()
        self._was_stopped = False

    def own_seconds(self) -> float:
        return perf_counter() - self._started

    def seconds(self) -> float:
        return float(self._ranks.allreduce(self.own_seconds(), op=MPI.MAX))

    def reserve(self, seconds: float) -> None:
        """Bring the limit forward by what this rank will need once the work has stopped."""
        if self._limit is not None:
            self._limit -= self._ranks.allreduce(seconds, op=MPI.MAX)

    def within(self, seconds: float) -> Clock:
        """Return the clock of a step that may take that long, if this one has a limit."""
        step = copy.copy(self)
        step.stop = self.stop and self.should_stop
        if self._limit is not None:
            step._limit = min(self._limit, self.seconds() + seconds)
        return step

    def left(self) -> float | None:
        """Return the seconds that work may still take, or None if there is no limit."""
        return None if self._limit is None else max(self._limit - self.seconds(), 0)

    def limiting(self, options: core.solve.Options, share: float = 1) -> core.solve.Options:
        """Return the options for a call of the core that may take this share of what is left."""
        left = self.left()
        return options if left is None else options.within(share * left)

    def should_stop(self) -> bool:
        """Ask `stop` on this rank. Once it has been true, that holds for the rest of the call."""
        self._was_stopped = self._was_stopped or (self.stop is not None and bool(self.stop()))
        return self._was_stopped

    def was_asked_to_stop(self) -> bool:
        return bool(self._ranks.allreduce(self._was_stopped))

    def is_over(self) -> bool:
        """Tell whether the time is up, or any rank is to stop."""
        return self.left() == 0 or bool(self._ranks.allreduce(self.should_stop()))


def lasting(
    statistics: core.solve.Statistics, started: float, seconds: float, was_asked_to_stop: bool
) -> core.solve.Statistics:
    """Return the core's figures on the clock of a call. The rest of its time was setting up."""
    phases = dict(statistics["phase_seconds"])
    phases["setup"] += max(seconds - sum(phases.values()), 0)
    return statistics | {
        "seconds": sum(phases.values()),
        "phase_seconds": phases,
        "log": [(started + entry[0], *entry[1:]) for entry in statistics["log"]],
        "was_asked_to_stop": was_asked_to_stop,
    }
