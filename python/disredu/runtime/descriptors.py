"""Paths that stand for a file that is open already, such as /dev/stdout and /dev/fd/3."""

from __future__ import annotations

import fcntl
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# The id of the command's first process, and then the descriptors that it was given.
_GIVEN_VARIABLE = "DISREDU_DESCRIPTORS"
_STANDARD_OUTPUTS = "1", "2"
_MOST_LINKS = 40


@contextmanager
def only_those_given() -> Iterator[None]:
    """Make /dev/fd/N mean what it means now, also in the ranks that this process starts.

    A launcher passes on only the standard streams, and MPI opens its own files under free numbers.
    """
    given = [each for each in os.listdir("/proc/self/fd") if os.path.exists(f"/dev/fd/{each}")]
    os.environ[_GIVEN_VARIABLE] = " ".join([str(os.getpid()), *given])
    try:
        yield
    finally:
        del os.environ[_GIVEN_VARIABLE]
        # A rank appends without moving this process's place in the file, which the shell shares.
        for number in map(int, given):
            with suppress(OSError):
                if fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE == os.O_WRONLY:
                    os.lseek(number, 0, os.SEEK_END)


def descriptor_link(path: str) -> str | None:
    """Return the link in /proc of the descriptor that `path` stands for, if there is one."""
    own = str(os.getpid())
    first, *given = os.environ.get(_GIVEN_VARIABLE, own).split()
    # Link by link, since realpath() would go on to the open file's name.
    with suppress(OSError):
        for _ in range(_MOST_LINKS):
            folder, name = os.path.realpath(os.path.dirname(path)), os.path.basename(path)
            path = os.path.join(folder, name)
            if match := re.fullmatch(r"/proc/(\d+)(/task/\d+)?/fd", folder):
                if match[1] != own or name in _STANDARD_OUTPUTS:
                    return f"/proc/{match[1]}/fd/{name}"
                return f"/proc/{first}/fd/{name if not given or name in given else 'closed'}"
            path = os.path.join(folder, os.readlink(path))
    for name in _STANDARD_OUTPUTS:
        with suppress(OSError):
            if os.path.isfile(path) and os.path.samefile(path, f"/proc/{first}/fd/{name}"):
                return f"/proc/{own}/fd/{name}"
    return None


def continue_writing(link: str) -> int:
    """Return a descriptor that writes after all that the one at `link` has written."""
    if not link.startswith(f"/proc/{os.getpid()}/"):
        return os.open(link, os.O_WRONLY | os.O_APPEND | os.O_NOCTTY)
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    return os.dup(int(os.path.basename(link)))
