"""MPI and the compiled core, both loaded on first use. A process on its own never starts MPI."""

from __future__ import annotations

import ctypes
import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import TYPE_CHECKING

from disredu.runtime.errors import InputError, MpiSetupError
from disredu.runtime.peers import (
    launched_place,
    may_have_peers,
    runs_separately,
    without_inherited_job,
)

__all__ = ["MPI", "ask_for_threads", "core", "is_alone", "load_core", "resolve_comm"]

# MPI is called by whichever thread calls disredu, and by no other.
_THREAD_LEVEL = "serialized"
_OPERATIONS = ("MAX", "MIN", "SUM", "LAND", "LOR", "BAND", "BOR", "BXOR")
_REBUILD = (
    "reinstall disredu with `pip install --force-reinstall --no-cache-dir` while the mpicc of the "
    "MPI that you run with is on PATH or named by MPICC"
)


def _library_name(mpi: ModuleType) -> str:
    name, version = mpi.get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


def _foreign_launcher(mpi: ModuleType) -> MpiSetupError:
    return MpiSetupError(
        f"the launcher started {launched_place()[1]} processes, but it does not belong to "
        f"{_library_name(mpi)}, which cannot connect them. Use that library's mpiexec "
        f"(`disredu-run --ranks N` finds it; with srun, pass --mpi=pmix), or {_REBUILD}. "
        "If separate runs are what you want, set DISREDU_SEPARATE_RUNS=1"
    )


def ask_for_threads(level: str) -> None:
    """Have MPI start with that thread level, unless the program has chosen one or started MPI.

    mpi4py's own default is `multiple`, which some fast transports do not offer.
    """
    if "mpi4py.MPI" not in sys.modules:
        import mpi4py

        vars(mpi4py.rc).setdefault("thread_level", level)


def is_alone() -> bool:
    """Tell whether the default communicator is known to be this process, without starting MPI."""
    return "mpi4py.MPI" not in sys.modules and not may_have_peers()


def _import_mpi() -> ModuleType:
    try:
        return importlib.import_module("mpi4py.MPI")
    except (ImportError, RuntimeError) as error:
        raise MpiSetupError(
            f"mpi4py found no usable MPI library ({str(error).splitlines()[0]}); load your MPI "
            "module, or put its lib folder on LD_LIBRARY_PATH"
        ) from error


def _start_under_open_mpi_launcher() -> None:
    """Look at the library before it starts, since MPICH aborts under this launcher."""
    import mpi4py

    if "mpi4py.MPI" in sys.modules or not mpi4py.rc.initialize:
        return
    mpi4py.rc(initialize=False, finalize=mpi4py.rc.finalize is not False)
    mpi = _import_mpi()
    if mpi.get_vendor()[0] != "Open MPI":
        raise _foreign_launcher(mpi)
    if not mpi.Is_initialized():
        level = os.environ.get("MPI4PY_RC_THREAD_LEVEL") or mpi4py.rc.thread_level
        mpi.Init_thread(getattr(mpi, f"THREAD_{level.upper()}"))


@functools.cache
def _load_mpi() -> ModuleType:
    ask_for_threads(_THREAD_LEVEL)
    _, launched = launched_place()
    if launched > 1 and "OMPI_COMM_WORLD_SIZE" in os.environ:
        _start_under_open_mpi_launcher()
    with without_inherited_job():
        mpi = _import_mpi()
    if launched > 1 and mpi.Is_initialized() and mpi.COMM_WORLD.size == 1:
        raise _foreign_launcher(mpi)
    return mpi


@functools.cache
def _load_core_on_mpi() -> ModuleType:
    mpi = _load_mpi()
    if not mpi.Is_initialized() or mpi.Is_finalized():
        raise MpiSetupError("MPI is not running; use disredu between MPI.Init and MPI.Finalize")
    mismatch = f"disredu was built for another MPI library than {_library_name(mpi)}"
    try:
        extension = importlib.import_module("disredu._core")
    except ImportError as error:
        if "mpi" not in str(error).replace(error.path or "", "").lower():
            raise
        raise MpiSetupError(f"{mismatch} ({error}); {_REBUILD}") from error
    if not extension.mpi_is_running():
        raise MpiSetupError(f"{mismatch}, which mpi4py has loaded; {_REBUILD}")
    return extension


@functools.cache
def load_core() -> ModuleType:
    """Return the extension. It has no run path, and binds to the library that mpi4py would load."""
    # If this fails, the usual way names the cause.
    with suppress(ImportError, OSError, RuntimeError):
        if is_alone() and (spec := importlib.util.find_spec("mpi4py.MPI")):
            ask_for_threads(_THREAD_LEVEL)
            # This loads the library. Only importing the module would start it.
            ctypes.CDLL(spec.origin)
            return importlib.import_module("disredu._core")
    return _load_core_on_mpi()


class _LazyModule:
    def __init__(self, load: Callable[[], ModuleType]) -> None:
        self._load = load

    def __getattr__(self, name: str) -> object:
        # Tools that inspect a module's globals must not start MPI.
        if name.startswith("_"):
            raise AttributeError(name)
        return vars(self).setdefault(name, getattr(self._load(), name))


class _LazyMpi(_LazyModule):
    def __getattr__(self, name: str) -> object:
        # Before MPI starts there is one rank, whose reductions ignore their operation.
        if name in _OPERATIONS and "mpi4py.MPI" not in sys.modules:
            return None
        return super().__getattr__(name)


if TYPE_CHECKING:
    from mpi4py import MPI

    from disredu import _core as core
else:
    MPI = _LazyMpi(_load_mpi)
    core = _LazyModule(load_core)


def resolve_comm(comm: MPI.Comm | None) -> MPI.Intracomm:
    """Return `comm` once it is checked, or the default for None."""
    _load_core_on_mpi()
    if comm is None:
        return MPI.COMM_SELF if runs_separately() else MPI.COMM_WORLD
    if not isinstance(comm, MPI.Comm):
        raise InputError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    if comm == MPI.COMM_NULL:
        raise InputError("comm is MPI.COMM_NULL; call disredu only on the ranks that belong to it")
    if comm.Is_inter():
        raise InputError("comm is an intercommunicator; merge it first")
    return comm if isinstance(comm, MPI.Intracomm) else MPI.Intracomm(comm)
