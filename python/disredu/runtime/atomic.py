"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed

StrPath = str | os.PathLike[str]


def is_stream(path: StrPath) -> bool:
    """Tell whether `path` is a device or a pipe, which cannot be replaced or read twice."""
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


def _publish(draft: Path, path: StrPath) -> None:
    with explained(path):
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        target = os.path.realpath(path)
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)


def check_writable(path: StrPath) -> None:
    """Raise InputError unless a file can be put at `path`. Changes nothing."""
    if not is_stream(path):
        _create_draft(path).unlink()


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield an empty draft that takes the place of `path` once the body has succeeded.

    A device or a pipe is yielded itself.
    """
    if is_stream(path):
        yield Path(path)
        return
    draft = _create_draft(path)
    try:
        yield draft
        _publish(draft, path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def replacing_together(comm: Ranks, path: StrPath) -> Iterator[Path]:
    """Collective `replacing`: rank 0 owns the draft, and every rank learns its name.

    The body must raise on all ranks or on none; see `agreed`.
    """
    owned = None
    with agreed(comm):
        if comm.rank == 0 and not is_stream(path):
            owned = _create_draft(path)
    try:
        yield comm.bcast(owned or Path(path))
        comm.barrier()
        with agreed(comm):
            if owned:
                _publish(owned, path)
    finally:
        if owned:
            owned.unlink(missing_ok=True)
