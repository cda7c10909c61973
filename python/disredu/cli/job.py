"""Ends a failed job with one message and one exit status, whichever ranks failed."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable

from disredu.runtime.errors import InputError, MpiSetupError
from disredu.runtime.mpi import MPI, ask_for_threads
from disredu.runtime.peers import launched_place
from disredu.runtime.ranks import Ranks

# How long a failed rank waits for the others to fail too, before it aborts the job.
PATIENCE_SECONDS = 5.0


def _status(error: BaseException) -> int:
    return 2 if isinstance(error, InputError) else 1


def _print(error: BaseException, where: str = "") -> None:
    if isinstance(error, InputError | MpiSetupError | MemoryError | OSError):
        text = str(error) or "out of memory"
    else:
        import traceback

        traceback.print_exception(error)
        text = f"{type(error).__name__}: {error}"
    print(f"disredu-run: error{where}: {text}", file=sys.stderr, flush=True)


def report_alone(error: BaseException) -> int:
    """Report an error that every process meets before MPI connects them. Return the status."""
    if launched_place()[0] == 0:
        _print(error)
    else:
        # The launcher ends the job at the first exit, perhaps before the message is out.
        time.sleep(PATIENCE_SECONDS)
    return _status(error)


def _all_arrive(comm: MPI.Intracomm) -> bool:
    arrival = comm.Ibarrier()
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not arrival.Test():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.001)
    return True


def run_job(body: Callable[[Ranks], int]) -> int:
    """Run `body` on all ranks of the job and return the exit status."""
    try:
        ask_for_threads("funneled")
        ranks = Ranks(None)
    except MpiSetupError as error:
        return report_alone(error)
    if ranks.size == 1:
        try:
            return body(ranks)
        except Exception as error:
            _print(error)
            return _status(error)
    world = ranks.mpi
    # An error reaches all ranks unless it broke into a message. Then they do not all arrive here.
    failed = world.Dup()
    try:
        with ranks.guarded():
            return body(ranks)
    except Exception as error:
        if not _all_arrive(failed):
            _print(error, f" on rank {world.rank}")
            world.Abort(_status(error))
        if world.rank == 0:
            _print(error)
        status: int = failed.bcast(_status(error))
        return status
