"""Progress and warnings on standard error."""

from __future__ import annotations

import logging
from collections.abc import Callable
from time import monotonic

from disredu.solving.progress import LOG_INTERVAL_SECONDS, ProgressLine


class Display(ProgressLine, logging.Handler):
    """The progress line, which gives way to the warnings that are logged while it is entered."""

    def __init__(self, *, quiet: bool, verbose: bool = False) -> None:
        ProgressLine.__init__(self, quiet=quiet)
        logging.Handler.__init__(self, logging.DEBUG if verbose else logging.WARNING)
        self._level_before = logging.getLogger("disredu").level

    def __enter__(self) -> Display:
        logging.getLogger("disredu").addHandler(self)
        if self.level == logging.DEBUG:
            logging.getLogger("disredu").setLevel(logging.DEBUG)
        return self

    def __exit__(self, *error: object) -> None:
        logging.getLogger("disredu").removeHandler(self)
        logging.getLogger("disredu").setLevel(self._level_before)
        self.clear()

    def counter(self, activity: str) -> Callable[[float], None]:
        """Return what shows the share of a long step that is done, and the time that is left."""
        began = logged = monotonic()

        def show(share: float) -> None:
            nonlocal logged
            if self._quiet or share == 0:
                return
            now = monotonic()
            line = f"{activity}: {share:.0%}, about {(now - began) * (1 / share - 1):.0f} s left"
            self.announce(line)
            if not self._rewrites and now - logged >= LOG_INTERVAL_SECONDS:
                logged = now
                self.say(line)

        return show

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.say(f"disredu-run: warning: {record.getMessage()}")
        elif record.levelno == logging.DEBUG:
            self.say(record.getMessage())
