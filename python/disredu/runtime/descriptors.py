"""Paths that stand for a file that is open already, such as /dev/stdout and /dev/fd/3."""

from __future__ import annotations

import fcntl
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

# The id of the command's first process, and then the descriptors that it was given.
_GIVEN_VARIABLE = "DISREDU_DESCRIPTORS"
_STANDARD_OUTPUTS = 1, 2
_CLOSED = -1
_MOST_LINKS = 40


class Descriptor(NamedTuple):
    process: int
    number: int

    @property
    def path(self) -> str:
        return f"/proc/{self.process}/fd/{self.number}"

    def is_writable(self) -> bool:
        # The mode of the link is the one in which the file was opened.
        with suppress(OSError):
            return bool(os.lstat(self.path).st_mode & 0o200)
        return False

    def open(self) -> int:
        """Return a descriptor that writes after all that this one has written."""
        if self.process != os.getpid():
            return os.open(self.path, os.O_WRONLY | os.O_APPEND | os.O_NOCTTY)
        for stream in sys.stdout, sys.stderr:
            with suppress(AttributeError, OSError, ValueError):
                stream.flush()
        return os.dup(self.number)


@contextmanager
def only_those_given() -> Iterator[None]:
    """Make /dev/fd/N mean what it means now, also in the ranks that this process starts.

    A launcher passes on only the standard streams, and MPI opens its own files under free numbers.
    """
    given = {}
    with suppress(OSError):
        for number in map(int, os.listdir("/proc/self/fd")):
            with suppress(OSError):
                given[number] = os.fstat(number).st_size
    os.environ[_GIVEN_VARIABLE] = " ".join(map(str, [os.getpid(), *given]))
    try:
        yield
    finally:
        del os.environ[_GIVEN_VARIABLE]
        # A rank appends without moving this process's place in the file, which the shell shares.
        for number, size in given.items():
            with suppress(OSError):
                is_output = fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE == os.O_WRONLY
                if is_output and os.lseek(number, 0, os.SEEK_CUR) == size:
                    os.lseek(number, 0, os.SEEK_END)


def _follow_links(path: str) -> Descriptor | None:
    """Stops where realpath() would go on to the open file's name."""
    with suppress(OSError):
        for _ in range(_MOST_LINKS):
            folder, name = os.path.split(path)
            path = os.path.join(os.path.realpath(folder), name)
            if match := re.fullmatch(r"/proc/(\d+)(?:/task/\d+)?/fd/(\d+)", path):
                return Descriptor(int(match[1]), int(match[2]))
            path = os.path.join(os.path.dirname(path), os.readlink(path))
    return None


def descriptor_named(path: str) -> Descriptor | None:
    """Return the one that `path` leads to. The file that takes a standard output counts too."""
    own = os.getpid()
    first, *given = map(int, os.environ.get(_GIVEN_VARIABLE, str(own)).split())
    named = _follow_links(path)
    if named is None:
        for number in _STANDARD_OUTPUTS:
            with suppress(OSError):
                if os.path.isfile(path) and os.path.samefile(path, Descriptor(first, number).path):
                    return Descriptor(own, number)
        return None
    if named.process != own or named.number in _STANDARD_OUTPUTS:
        return named
    return Descriptor(first, named.number if not given or named.number in given else _CLOSED)
