"""Lets the `KeyboardInterrupt` of a Ctrl-C carry the best result so far."""

from __future__ import annotations

import signal
import threading
from typing import Any, TypeVar

from disredu.runtime.ranks import Ranks
from disredu.runtime.signals import interrupts
from disredu.solving.clock import Clock

_Outcome = TypeVar("_Outcome")


class CtrlC:
    """While it is entered, a first Ctrl-C only stops the clock's call, and a second one raises.

    A handler that the program has set is left alone.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock, self._stop = clock, clock.stop
        self._handler: Any = None
        self._was_pressed = False

    def __enter__(self) -> CtrlC:
        handler = signal.getsignal(signal.SIGINT)
        if interrupts(handler) and threading.current_thread() is threading.main_thread():
            self._handler, self._clock.stop = handler, self._should_stop
            signal.signal(signal.SIGINT, self._note)
        return self

    def __exit__(self, *error: object) -> None:
        if self._handler is not None:
            signal.signal(signal.SIGINT, self._handler)
            self._clock.stop = self._stop

    def _note(self, number: int, frame: object) -> None:
        if self._was_pressed:
            self._handler(number, frame)
        self._was_pressed = True

    def _should_stop(self) -> object:
        return self._was_pressed or (self._stop is not None and self._stop())

    def passing_on(self, outcome: _Outcome, ranks: Ranks) -> _Outcome:
        """Collective. Return the outcome, or raise with it if any rank was interrupted."""
        if not ranks.allreduce(self._was_pressed):
            return outcome
        interrupt = KeyboardInterrupt()
        vars(interrupt)["result"] = outcome
        raise interrupt
