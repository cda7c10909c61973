"""Progress and warnings on standard error."""

from __future__ import annotations

import logging
import math
import os
import sys
from contextlib import suppress
from time import monotonic

from disredu.runtime.launch import TERMINAL_VARIABLE
from disredu.solving.callbacks import Progress

_SILENT_SECONDS = 0.5
_LOG_INTERVAL_SECONDS = 10.0
_ERASE_LINE = "\r\x1b[K"


def _write(text: str) -> None:
    # A closed pipe or a full log is no reason to give up the search.
    with suppress(OSError):
        if terminal := os.environ.get(TERMINAL_VARIABLE):
            with open(os.open(terminal, os.O_WRONLY | os.O_NOCTTY), "w") as file:
                file.write(text)
        else:
            print(text, end="", file=sys.stderr, flush=True)


class Display(logging.Handler):
    """One line that rewrites itself on a terminal, and plain lines in a log."""

    def __init__(self, *, quiet: bool) -> None:
        super().__init__(logging.WARNING)
        is_terminal = sys.stderr.isatty() or TERMINAL_VARIABLE in os.environ
        self._rewrites = is_terminal and os.environ.get("TERM") != "dumb"
        self._quiet = quiet
        self._started = monotonic()
        self._logged_at = -math.inf
        self._logged_phases: set[str] = set()
        self._line_is_open = False

    def __enter__(self) -> Display:
        logging.getLogger("disredu").addHandler(self)
        return self

    def __exit__(self, *error: object) -> None:
        logging.getLogger("disredu").removeHandler(self)
        self._clear()

    def announce(self, activity: str) -> None:
        """Say on a terminal what is going on while there are no figures yet."""
        if self._rewrites and not self._quiet:
            self._line_is_open = True
            _write(_ERASE_LINE + activity)

    def show(self, progress: Progress) -> None:
        seconds = monotonic() - self._started
        if self._quiet or seconds < _SILENT_SECONDS:
            return
        line = f"{seconds:6.1f} s  {progress.phase:<9} {progress.vertices_left:,} vertices left"
        if progress.best_weight:
            line += f", weight {progress.best_weight:,}"
        if progress.bound is not None and progress.gap is not None:
            line += f", bound {progress.bound:,}, gap {100 * progress.gap:.3g}%"
        if self._rewrites:
            self._line_is_open = True
            _write(_ERASE_LINE + line)
        elif (
            progress.phase not in self._logged_phases
            or seconds - self._logged_at >= _LOG_INTERVAL_SECONDS
        ):
            self._logged_at = seconds
            self._logged_phases.add(progress.phase)
            _write(line + "\n")

    def _clear(self) -> None:
        if self._line_is_open:
            self._line_is_open = False
            _write(_ERASE_LINE)

    def emit(self, record: logging.LogRecord) -> None:
        self._clear()
        _write(f"disredu-run: warning: {record.getMessage()}\n")
