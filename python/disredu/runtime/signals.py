"""Holds back what a signal handler raises, until the other ranks can be told of it.

Python runs a handler between any two instructions, also between the two halves of a collective
step. An exception there would leave the other ranks waiting.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType

_SIGNALS = signal.valid_signals()


class _State(threading.local):
    is_wrapping = False
    is_deferring = False
    deferred: BaseException | None = None


_state = _State()


@dataclass(frozen=True)
class _Deferring:
    handler: Callable[[int, FrameType | None], object]

    def __call__(self, number: int, frame: FrameType | None) -> None:
        try:
            self.handler(number, frame)
        except BaseException as error:
            if not _state.is_deferring:
                raise
            _state.deferred = _state.deferred or error


def interrupts(handler: object) -> bool:
    """Tell whether this is Python's own handler, which raises KeyboardInterrupt."""
    own = handler.handler if isinstance(handler, _Deferring) else handler
    return own is signal.default_int_handler


def take_deferred() -> BaseException | None:
    """Return the exception that is being held back, and forget it."""
    error, _state.deferred = _state.deferred, None
    return error


def raise_deferred() -> None:
    """Raise the exception that is being held back, if there is one."""
    if error := take_deferred():
        raise error


def defer(is_deferring: bool) -> bool:
    """Say whether exceptions are held back from now on. Returns whether they were."""
    before, _state.is_deferring = _state.is_deferring, is_deferring
    return before


@contextmanager
def deferred() -> Iterator[None]:
    """Hold back the handlers' exceptions. One that nobody takes is raised at the end."""
    if _state.is_wrapping or threading.current_thread() is not threading.main_thread():
        before = defer(True)
        try:
            yield
        finally:
            defer(before)
        return
    handlers = {number: signal.getsignal(number) for number in _SIGNALS}
    wrapped = {number: _Deferring(each) for number, each in handlers.items() if callable(each)}
    _state.is_wrapping = _state.is_deferring = True
    try:
        for number, wrapper in wrapped.items():
            signal.signal(number, wrapper)
        yield
    finally:
        for number, wrapper in wrapped.items():
            # A handler may have put another in its place meanwhile.
            if isinstance(signal.getsignal(number), _Deferring):
                signal.signal(number, wrapper.handler)
        _state.is_wrapping = _state.is_deferring = False
        late = take_deferred()
    if late:
        raise late
