"""Collective steps that cannot hang when one rank fails.

Every step starts with the same small reduction. A rank that has failed, wherever that was, unwinds
to `Ranks.guarded` and answers the reduction from there, whichever step the others are in.
"""

from __future__ import annotations

import array
import functools
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeVar, cast

from disredu.runtime import signals
from disredu.runtime.errors import FailedElsewhereError
from disredu.runtime.mpi import MPI, is_alone, load_core, resolve_comm

_Value = TypeVar("_Value")
_Call = TypeVar("_Call", bound=Callable[..., Any])

# What a rank brings to a meeting. The lowest kind decides, and then the lowest rank.
_LEAVING, _ECHO, _FAULT, _NOTHING = range(4)
_NOTHING_TO_DO = nullcontext()


class _PeerLeftError(BaseException):
    """Carries an error past every handler, since the rank that had it has passed them already."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


class _Scope(threading.local):
    guarded: MPI.Intracomm | None = None
    # An exception broke into a step, so that no further one can be matched.
    is_torn = False


_scope = _Scope()


def _portable(error: BaseException, rank: int) -> BaseException:
    if type(error) is KeyboardInterrupt:
        return error
    if isinstance(error, MemoryError) and "ran out of memory; " not in str(error):
        return MemoryError(f"rank {rank} ran out of memory; use more nodes, or fewer ranks on each")
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"rank {rank} failed: {type(error).__name__}: {error}")
    return error


class Ranks:
    """The ranks of a communicator. All methods are collective; on one rank they call no MPI.

    Attributes:
        given: What to pass on as `comm`, for the same ranks. It does not start MPI.
    """

    def __init__(self, comm: MPI.Comm | None) -> None:
        self.given, self.rank, self.size = comm, 0, 1
        if comm is None and is_alone():
            load_core()
        else:
            self.given = self.mpi
            self.rank, self.size = self.mpi.rank, self.mpi.size

    @functools.cached_property
    def mpi(self) -> MPI.Intracomm:
        """The caller's communicator. Asking for it starts MPI."""
        return resolve_comm(self.given)

    def is_same_as(self, other: Ranks) -> bool:
        """Tell whether these are the same ranks. This does not communicate."""
        return self.size == other.size and (self.size == 1 or self._is_congruent(other.mpi))

    def _is_congruent(self, other: MPI.Intracomm) -> bool:
        return other is self.mpi or MPI.Comm.Compare(other, self.mpi) in (MPI.IDENT, MPI.CONGRUENT)

    def _guarding(self) -> MPI.Intracomm | None:
        """The communicator of the guard around this call, if it has the same ranks."""
        outer = _scope.guarded
        return outer if outer is not None and self._is_congruent(outer) else None

    def _exchange_errors(self, kind: int, own: BaseException | None) -> tuple[int, Any]:
        mine = None if own is None else _portable(own, self.rank)
        if self.size == 1:
            return kind, mine
        lowest = array.array("q", [kind * self.size + self.rank])
        meeting = self._guarding() or self.mpi
        meeting.Allreduce(MPI.IN_PLACE, lowest, op=MPI.MIN)
        kind, first = divmod(lowest[0], self.size)
        if kind == _NOTHING:
            return kind, None
        # The result that an interrupt carries is this rank's own.
        sent = KeyboardInterrupt(*mine.args) if type(mine) is KeyboardInterrupt else mine
        shared = meeting.bcast(sent, root=first)
        # A rank's own copy has its traceback.
        is_same = type(shared) is type(mine) and str(shared) == str(mine)
        return kind, mine if is_same or first == self.rank else shared

    def _meet(self, fault: BaseException | None = None) -> None:
        """Raise on all ranks if any has a fault, has left, or holds back a signal's exception."""
        kind = _NOTHING if fault is None else _FAULT
        if self.size > 1 and (signalled := signals.take_deferred()):
            kind, fault = _LEAVING, signalled
        kind, error = self._exchange_errors(kind, fault)
        if kind == _FAULT:
            raise error
        if kind != _NOTHING:
            raise _PeerLeftError(error)

    def _step(self, call: Callable[[], _Value]) -> _Value:
        self._meet()
        try:
            return call()
        except BaseException:
            _scope.is_torn = True
            raise

    def barrier(self) -> None:
        self._meet()

    def allreduce(self, value: Any, op: MPI.Op | None = None) -> Any:
        """Return the sum of the ranks' values, or what `op` makes of them."""
        if self.size == 1:
            return value
        return self._step(lambda: self.mpi.allreduce(value, op=MPI.SUM if op is None else op))

    def allgather(self, value: Any) -> list[Any]:
        return [value] if self.size == 1 else self._step(lambda: self.mpi.allgather(value))

    def bcast(self, value: Any, root: int = 0) -> Any:
        return value if self.size == 1 else self._step(lambda: self.mpi.bcast(value, root=root))

    def handle(self) -> int | None:
        """Return what one call of the core takes. Compute that call's other arguments before."""
        return None if self.size == 1 else self._step(self.mpi.py2f)

    @contextmanager
    def streaming(self) -> Iterator[Any]:
        """Yield a private channel for objects; errors are agreed on at the end.

        The body must finish its conversation whatever happens. Signals wait for `raise_deferred`.
        """
        duplicate = channel = None
        if self.size > 1:
            from mpi4py.util import pkl5

            duplicate = self._step(self.mpi.Dup)
            channel = pkl5.Intracomm(duplicate)
        try:
            with agreed(self, interruptible=False):
                yield channel
        finally:
            if duplicate is not None:
                duplicate.Free()

    def guarded(self, *, afresh: bool = False) -> AbstractContextManager[None]:
        """Make whatever leaves the body on one rank leave it on all, SystemExit included.

        Every public collective call runs inside this. Inside another guard it does nothing, unless
        `afresh` says that the core stands between the two.
        """
        if self.size == 1 or (not afresh and self._guarding() is not None):
            return _NOTHING_TO_DO
        return self._guard()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        outer = _scope.guarded
        with signals.deferred():
            _scope.guarded, _scope.is_torn = self.mpi, False
            own = error = None
            try:
                yield
            except _PeerLeftError as left:
                error = left.error
            except BaseException as raised:
                if _scope.is_torn:
                    raise
                own = raised
            finally:
                _scope.guarded = outer
            if error is None:
                error = self._leave(own)
            if error is not None:
                raise error

    def _leave(self, own: BaseException | None) -> BaseException | None:
        signals.defer(True)
        own = signals.take_deferred() or own
        kind = _ECHO if isinstance(own, FailedElsewhereError) else _LEAVING
        error: BaseException | None = self._exchange_errors(kind if own else _NOTHING, own)[1]
        return error


@contextmanager
def agreed(comm: Ranks, *, interruptible: bool = True) -> Iterator[None]:
    """Collective. If the body raises on any rank, all raise the error of the lowest such rank.

    So all reach the same handlers. The body must not communicate. Signals break into it at once.
    """
    own = None
    was_deferring = signals.defer(not interruptible)
    try:
        yield
    except Exception as error:
        own = error
    finally:
        signals.defer(was_deferring)
    comm._meet(own)


def collective(method: _Call) -> _Call:
    """Run a method under the guard of its object's `_ranks`."""

    @functools.wraps(method)
    def guarded(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if self._ranks.size == 1:
            return method(self, *arguments, **keywords)
        with self._ranks.guarded():
            return method(self, *arguments, **keywords)

    return cast(_Call, guarded)
