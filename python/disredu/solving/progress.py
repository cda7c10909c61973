"""The state of a run, and the line on standard error that shows it."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from time import monotonic

from disredu.runtime.errors import InputError
from disredu.runtime.launch import TERMINAL_VARIABLE

_SILENT_SECONDS = 0.5
LOG_INTERVAL_SECONDS = 10.0
_ERASE_LINE = "\r\x1b[K"


@dataclass(frozen=True)
class Progress:
    """The state of a run, over all ranks.

    Attributes:
        best_weight: 0 while nothing is known.
        bound: The upper bound, or for a cover the lower one. None before a search.
        gap: As that of a `Result`.
        seconds: Since the input was read.
    """

    phase: str
    vertices_left: int
    best_weight: int | float
    bound: int | float | None = None
    gap: float | None = None
    seconds: float = 0.0

    def __str__(self) -> str:
        line = f"{self.seconds:6.1f} s  {self.phase:<9} {self.vertices_left:,} vertices left"
        if self.best_weight:
            line += f", weight {self.best_weight:,}"
        if self.bound is not None and self.gap is not None:
            line += f", bound {self.bound:,}, gap {100 * self.gap:.3g}%"
        return line


Listener = Callable[[Progress], object]


def _write(text: str) -> None:
    # A closed pipe or a full log is no reason to give up the search.
    with suppress(OSError):
        if terminal := os.environ.get(TERMINAL_VARIABLE):
            with open(os.open(terminal, os.O_WRONLY | os.O_NOCTTY), "w") as file:
                file.write(text)
        else:
            print(text, end="", file=sys.stderr, flush=True)


class ProgressLine:
    """One line that rewrites itself on a terminal, and plain lines in a log."""

    def __init__(self, *, quiet: bool) -> None:
        is_terminal = sys.stderr.isatty() or TERMINAL_VARIABLE in os.environ
        self._rewrites = is_terminal and os.environ.get("TERM") != "dumb"
        self._quiet = quiet
        self._started = monotonic()
        self._logged_at = -math.inf
        self._logged_phases: set[str] = set()
        self._is_open = False

    def announce(self, activity: str) -> None:
        """Say on a terminal what is going on while there are no figures yet."""
        if self._rewrites and not self._quiet:
            self._is_open = True
            _write(_ERASE_LINE + activity)

    def show(self, progress: Progress) -> None:
        seconds = monotonic() - self._started
        if self._quiet or seconds < _SILENT_SECONDS:
            return
        if self._rewrites:
            self.announce(str(replace(progress, seconds=seconds)))
        elif (
            progress.phase not in self._logged_phases
            or seconds - self._logged_at >= LOG_INTERVAL_SECONDS
        ):
            self._logged_at = seconds
            self._logged_phases.add(progress.phase)
            self.say(str(replace(progress, seconds=seconds)))

    def say(self, text: str) -> None:
        """Write a line that stays."""
        self.clear()
        _write(text + "\n")

    def clear(self) -> None:
        if self._is_open:
            self._is_open = False
            _write(_ERASE_LINE)


@contextmanager
def listening(progress: Listener | bool | None, rank: int) -> Iterator[Listener | None]:
    """Yield the function for what the caller passes as `progress`."""
    if progress is True:
        line = ProgressLine(quiet=rank != 0)
        try:
            yield line.show
        finally:
            line.clear()
    elif progress is None or progress is False or callable(progress):
        yield None if progress is False else progress
    else:
        raise InputError(f"progress must be a function or True, not {progress!r}")
