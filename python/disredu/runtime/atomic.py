"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import select
import shutil
import stat
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from disredu.runtime.descriptors import descriptor_named
from disredu.runtime.errors import InputError

StrPath = str | os.PathLike[str]

_WRITING = os.O_WRONLY | os.O_NOCTTY
_CHECKED_BYTES = 1 << 20


def is_stream(path: StrPath) -> bool:
    """Tell whether `path` is a device, a pipe or an open output: not to replace or read twice."""
    if (descriptor := descriptor_named(os.fspath(path))) and descriptor.is_writable():
        return True
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return not stat.S_ISREG(mode) and not stat.S_ISDIR(mode)


@contextmanager
def explained(path: StrPath) -> Iterator[None]:
    """Reword an OSError so that it names `path`, not the draft."""
    try:
        yield
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror or error}") from error


def _may_stream(path: StrPath) -> bool:
    """As `is_stream`, but refuses a descriptor that takes no output."""
    if (descriptor := descriptor_named(os.fspath(path))) and not descriptor.is_writable():
        raise InputError(f"cannot write {path}: it is not open for writing")
    return is_stream(path)


def _create_draft(path: StrPath) -> Path:
    try:
        if Path(path).is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"cannot write {path}: it is a folder")
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        draft = target.with_name(f".{target.name[:48]}.{os.urandom(4).hex()}.part")
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    return draft


def _read_back(draft: Path) -> tuple[int, int]:
    """Return the size and the checksum of what the disk or the file server holds."""
    size = checksum = 0
    with draft.open("rb", buffering=0) as file:
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        while piece := file.read(_CHECKED_BYTES):
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
    return size, checksum


class Draft:
    """The next content of `path`, in a hidden file beside it. A stream gets the bytes at once.

    Attributes:
        hidden: That file, or None for a stream.
    """

    def __init__(self, path: StrPath) -> None:
        self._path = path
        self._size = self._checksum = 0
        self.hidden = None if _may_stream(path) else _create_draft(path)
        try:
            with explained(path):
                descriptor = descriptor_named(os.fspath(path))
                number = descriptor.open() if descriptor else os.open(self.hidden or path, _WRITING)
        except BaseException:
            self._remove()
            raise
        self._file = open(number, "wb", buffering=0)  # noqa: SIM115

    def write(self, data: bytes) -> None:
        self._size, self._checksum = self._size + len(data), zlib.crc32(data, self._checksum)
        left = memoryview(data)
        while left:
            # Whoever opened a pipe may have set it not to wait.
            if (count := self._file.write(left)) is None:
                select.select([], [self._file], [])
            left = left[count:]

    def write_text(self, text: str) -> None:
        self.write(text.encode())

    def publish(self) -> None:
        """Put the draft in the file's place, if it reads back as it was written."""
        if self.hidden is None:
            return
        with explained(self._path):
            os.fsync(self._file.fileno())
            self._file.close()
            if _read_back(self.hidden) != (self._size, self._checksum):
                raise OSError("the file system gave back other bytes than were written")
            target = os.path.realpath(self._path)
            with suppress(FileNotFoundError):
                shutil.copymode(target, self.hidden)
            self.hidden.replace(target)

    def _remove(self) -> None:
        if self.hidden:
            self.hidden.unlink(missing_ok=True)

    def close(self) -> None:
        """Give up a draft that was not published."""
        with suppress(OSError):
            self._file.close()
        self._remove()


def check_writable(path: StrPath) -> None:
    """Raise InputError unless a file can be put at `path`. Changes nothing."""
    if not _may_stream(path):
        _create_draft(path).unlink()


@contextmanager
def replacing(path: StrPath) -> Iterator[Draft]:
    """Yield an empty draft that is published once the body has succeeded."""
    with closing(Draft(path)) as draft:
        yield draft
        draft.publish()
