"""Progress and warnings on standard error."""

from __future__ import annotations

import logging

from disredu.solving.progress import ProgressLine


class Display(ProgressLine, logging.Handler):
    """The progress line, which gives way to the warnings that are logged while it is entered."""

    def __init__(self, *, quiet: bool) -> None:
        ProgressLine.__init__(self, quiet=quiet)
        logging.Handler.__init__(self, logging.WARNING)

    def __enter__(self) -> Display:
        logging.getLogger("disredu").addHandler(self)
        return self

    def __exit__(self, *error: object) -> None:
        logging.getLogger("disredu").removeHandler(self)
        self.clear()

    def emit(self, record: logging.LogRecord) -> None:
        self.say(f"disredu-run: warning: {record.getMessage()}")
