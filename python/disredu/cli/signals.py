"""Turns the signals that ask a job to end into a request to stop searching."""

import signal

from disredu.runtime.launch import STOP_SIGNALS


class StopRequest:
    """Call it to learn whether a signal has come. A second Ctrl-C ends the process."""

    def __init__(self) -> None:
        self._received = False
        for number in STOP_SIGNALS:
            signal.signal(number, self._note)

    def _note(self, number: int, frame: object) -> None:
        self._received = True
        if number == signal.SIGINT:
            signal.signal(signal.SIGINT, signal.SIG_DFL)

    def __call__(self) -> bool:
        return self._received
