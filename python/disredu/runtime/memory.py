"""How much memory this process has used, and how much more it can get."""

from __future__ import annotations

import os
import re
import resource
from contextlib import suppress
from pathlib import Path

from disredu.runtime.cgroups import memory_left
from disredu.runtime.ranks import Ranks


def _kibibytes(file: str, key: bytes) -> int | None:
    with suppress(OSError):
        if match := re.search(key + rb":\s*(\d+)", Path(file).read_bytes()):
            return int(match[1]) * 1024
    return None


def peak_resident_bytes() -> int:
    """Return this process's peak resident memory."""
    # getrusage() also counts what the parent process held when it started this one.
    peak = _kibibytes("/proc/self/status", b"VmHWM")
    return peak or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def available_bytes(comm: Ranks) -> int:
    """Collective. Return this rank's share of the memory that is free on its machine."""
    machine = os.uname().nodename
    sharing = comm.allgather(machine).count(machine)
    whole = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    free, left = _kibibytes("/proc/meminfo", b"MemAvailable") or whole, memory_left()
    share = (free if left is None else min(free, left)) // sharing
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return share
    return max(0, min(share, limit - (_kibibytes("/proc/self/status", b"VmSize") or 0)))
