"""The limits that a container or a scheduler sets through control groups, version 1 or 2."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MOST_THREADS = 1024
_MEMBERSHIPS = Path("/proc/self/cgroup")
_HIERARCHIES = Path("/sys/fs/cgroup")
# The files of a limit and of what counts against it, and the parts of that which the kernel frees
# on demand. Above memory.high a process is not killed, but all but stopped.
_CACHES = "active_file", "inactive_file", "slab_reclaimable"
_MEMORY_FILES = (
    ("memory.max", "memory.current", _CACHES),
    ("memory.high", "memory.current", _CACHES),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", tuple(f"total_{each}" for each in _CACHES)),
)
# The files that give the CPU time allowed in each period, and then the period.
_QUOTA_FILES = ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")


def _words(file: Path) -> list[str]:
    with suppress(OSError):
        return os.fsdecode(file.read_bytes()).split()
    return []


def _numbers(*files: Path) -> list[int]:
    """Leaves out "max" and -1, which stand for no limit."""
    return [int(word) for file in files for word in _words(file) if word.isdecimal()]


def _groups(controller: str) -> Iterator[Path]:
    """Yield this process's group and those around it. A container sees its own as the outermost."""
    with suppress(OSError):
        for line in os.fsdecode(_MEMBERSHIPS.read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            # Version 2 has one hierarchy, with no name, for all controllers.
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                for group in own, *own.parents:
                    yield _HIERARCHIES / (controllers and controller) / group


def memory_left() -> int | None:
    """Return the bytes that this process's groups may still take, or None if there is no limit."""
    rooms = []
    for group in _groups("memory"):
        for limit_file, usage_file, caches in _MEMORY_FILES:
            for limit in _numbers(group / limit_file):
                words = _words(group / "memory.stat")
                statistics = dict(zip(words[::2], words[1::2], strict=False))
                cached = sum(int(statistics.get(name, 0)) for name in caches)
                used = max(sum(_numbers(group / usage_file)) - cached, 0)
                rooms.append(max(limit - used, 0))
    return min(rooms, default=None)


@functools.cache
def core_quota() -> int | None:
    """Return how many whole cores a CPU quota keeps busy, at least 1, or None if there is none."""
    cores = []
    for group in _groups("cpu"):
        for names in _QUOTA_FILES:
            match _numbers(*(group / name for name in names)):
                case [allowed, period]:
                    cores.append(max(allowed // period, 1))
    return min(cores, default=None)


def usable_cores() -> int:
    """Return the number of cores that this process may run on and keep busy."""
    cores = len(os.sched_getaffinity(0))
    return min(cores, core_quota() or cores)
