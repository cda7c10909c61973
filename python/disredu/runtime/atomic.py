"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import select
import shutil
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from disredu.runtime import signals
from disredu.runtime.descriptors import continue_writing, descriptor_link
from disredu.runtime.errors import InputError

StrPath = str | os.PathLike[str]

_ACCESS_LIST = "system.posix_acl_access"


def _mode(path: StrPath, *, follow: bool = True) -> int:
    with suppress(OSError):
        return os.stat(path, follow_symlinks=follow).st_mode
    return 0


def _takes_output(link: str) -> bool:
    # The mode of the link is the one in which the file was opened.
    return bool(_mode(link, follow=False) & stat.S_IWUSR)


def is_stream(path: StrPath) -> bool:
    """Tell whether `path` is a device, a pipe or an open output: not to replace or read twice."""
    if (link := descriptor_link(os.fspath(path))) and _takes_output(link):
        return True
    return stat.S_IFMT(_mode(path)) not in (0, stat.S_IFREG, stat.S_IFDIR)


@contextmanager
def explained(path: StrPath) -> Iterator[None]:
    """Reword an OSError so that it names `path`, not the draft."""
    try:
        yield
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror or error}") from error


def _may_stream(path: StrPath) -> bool:
    """As `is_stream`, but refuses a descriptor that takes no output."""
    if (link := descriptor_link(os.fspath(path))) and not _takes_output(link):
        raise InputError(f"cannot write {path}: it is not open for writing")
    return is_stream(path)


def _open_existing(target: Path) -> int:
    # As a shell opens it. With O_CREAT, Linux may refuse a stranger's file in a sticky folder.
    return os.open(target, os.O_WRONLY | os.O_CREAT, 0o666)


def _create_draft(path: StrPath) -> tuple[Path, int]:
    """Return its name and a descriptor. Beside an old file, only its maker can open it."""
    step = ""
    try:
        if Path(path).is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"cannot write {path}: it is a folder")
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        mode = 0o666
        if target.exists():
            if not os.access(target, os.W_OK):
                raise InputError(f"cannot write {path}: it is read-only")
            os.close(_open_existing(target))
            mode = target.stat().st_mode & 0o600
        step = f"no new file can be made in {target.parent}: "
        draft = target.with_name(f".{target.name[:48]}.{os.urandom(4).hex()}.part")
        return draft, os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode)
    except OSError as error:
        raise InputError(f"cannot write {path}: {step}{error.strerror}") from error


def _access_list(file: Path | int) -> bytes | None:
    with suppress(OSError):
        return os.getxattr(file, _ACCESS_LIST)
    return None


def _take_on_access(draft: int, target: Path) -> bool:
    """Give the draft the owner, group and permissions of `target`. Tell whether that is allowed."""
    try:
        # Some file systems have one owner and mode for all files, and refuse these calls.
        old, new = target.stat(), os.fstat(draft)
        if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            os.fchown(draft, old.st_uid, old.st_gid)
        if access_list := _access_list(target):
            os.setxattr(draft, _ACCESS_LIST, access_list)
        elif _access_list(draft):
            os.removexattr(draft, _ACCESS_LIST)
        if old.st_mode != new.st_mode:
            os.fchmod(draft, stat.S_IMODE(old.st_mode))
    except OSError as error:
        return error.errno == errno.ENOENT
    return True


def _has_replaced(draft: Path, target: Path) -> bool:
    try:
        os.replace(draft, target)
    except OSError as error:
        # The target is a mount point.
        if error.errno == errno.EBUSY:
            return False
        raise
    return True


def _copy_into(draft: int, target: Path) -> None:
    with open(draft, "rb", closefd=False) as source, open(_open_existing(target), "wb") as file:
        old, new = os.fstat(file.fileno()).st_size, os.fstat(draft).st_size
        try:
            # A full disk must show before any old byte is lost.
            if new > old:
                os.posix_fallocate(file.fileno(), old, new - old)
        except OSError:
            file.truncate(old)
            raise
        source.seek(0)
        shutil.copyfileobj(source, file)
        file.truncate()
        os.fsync(file.fileno())


class Draft:
    """The next content of `path`, in a hidden file beside it. A stream gets the bytes at once.

    Attributes:
        hidden: That file, or None for a stream.
    """

    def __init__(self, path: StrPath) -> None:
        self._path = path
        self.hidden: Path | None = None
        if _may_stream(path):
            with explained(path):
                link = descriptor_link(os.fspath(path))
                number = (
                    continue_writing(link) if link else os.open(path, os.O_WRONLY | os.O_NOCTTY)
                )
        else:
            self.hidden, number = _create_draft(path)
        self._file = open(number, "wb", buffering=0)  # noqa: SIM115

    def write(self, data: bytes) -> None:
        left = memoryview(data)
        while left:
            # Whoever opened a pipe may have set it not to wait.
            if (count := self._file.write(left)) is None:
                select.select([], [self._file], [])
            left = left[count:]

    def write_text(self, text: str) -> None:
        self.write(text.encode())

    def publish(self) -> None:
        """Put the draft in the file's place, or its bytes into a file that cannot give way."""
        if self.hidden is None:
            return
        draft, target = self._file.fileno(), Path(os.path.realpath(self._path))
        with explained(self._path):
            is_alike = _take_on_access(draft, target)
            os.fsync(draft)
            if not (is_alike and _has_replaced(self.hidden, target)):
                with signals.deferred():
                    _copy_into(draft, target)

    def close(self) -> None:
        """Give up a draft that was not published."""
        with suppress(OSError):
            self._file.close()
        if self.hidden:
            self.hidden.unlink(missing_ok=True)


def check_writable(path: StrPath) -> None:
    """Raise InputError unless a file can be put at `path`. Changes nothing."""
    if not _may_stream(path):
        Draft(path).close()
    elif not descriptor_link(os.fspath(path)) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")


@contextmanager
def replacing(path: StrPath) -> Iterator[Draft]:
    """Yield an empty draft that is published once the body has succeeded."""
    with closing(Draft(path)) as draft:
        yield draft
        draft.publish()
