"""The clock of one call, which every step of that call shares."""

from __future__ import annotations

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
        self._started, self._reserved = perf_counter(), 0.0
        self._was_stopped = False

    def own_seconds(self) -> float:
        return perf_counter() - self._started

    def seconds(self) -> float:
        return float(self._ranks.allreduce(self.own_seconds(), op=MPI.MAX))

    def reserve(self, seconds: float) -> None:
        """Bring the limit forward by what this rank will need once the work has stopped."""
        if self._limit is not None:
            self._reserved += self._ranks.allreduce(seconds, op=MPI.MAX)

    def left(self) -> float | None:
        """Return the seconds that work may still take, or None if there is no limit."""
        if self._limit is None:
            return None
        return max(self._limit - self._reserved - self.seconds(), 0)

    def limiting(self, options: core.solve.Options) -> core.solve.Options:
        """Return the options for a call of the core that may take all that is left."""
        left = self.left()
        return options if left is None else options.within(left, self._limit or 0)

    def should_stop(self) -> bool:
        """Ask `stop` on this rank. Once it has been true, that holds for the rest of the call."""
        self._was_stopped = self._was_stopped or (self.stop is not None and bool(self.stop()))
        return self._was_stopped

    def lasting(
        self, figures: core.solve.Figures, started: float = 0
    ) -> Callable[[], core.solve.Statistics]:
        """Return what gives the figures of the core, which this rank started then, on this clock.

        The rest of the time until now was setting up.
        """
        ends = self._ranks.allgather((started, self.own_seconds(), self._was_stopped))

        def statistics() -> core.solve.Statistics:
            started, seconds, was_stopped = map(max, zip(*ends, strict=True))
            own = figures.as_dict()
            own["phase_seconds"]["setup"] += max(seconds - sum(own["phase_seconds"].values()), 0)
            own["seconds"] = sum(own["phase_seconds"].values())
            own["log"] = [(started + entry[0], *entry[1:]) for entry in own["log"]]
            own["was_asked_to_stop"] = bool(was_stopped)
            return own

        return statistics
