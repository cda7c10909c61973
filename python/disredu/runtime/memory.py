"""How much memory this process has used, and how much more it can get."""

from __future__ import annotations

import os
import re
import resource
from contextlib import suppress
from pathlib import Path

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


def _group_limits() -> list[int]:
    """Those of the control groups that hold this process, as a container or a scheduler sets."""
    limits = []
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip())
        for group in own, *own.parents:
            with suppress(OSError, ValueError):
                limits.append(int(Path("/sys/fs/cgroup", group, "memory.max").read_text()))
    return limits


def available_bytes(comm: Ranks) -> int:
    """Collective. Return this rank's share of the memory that is free on its machine."""
    machine = os.uname().nodename
    sharing = comm.allgather(machine).count(machine)
    whole = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    share = (
        min([_kibibytes("/proc/meminfo", b"MemAvailable") or whole, *_group_limits()]) // sharing
    )
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return share
    return max(0, min(share, limit - (_kibibytes("/proc/self/status", b"VmSize") or 0)))
