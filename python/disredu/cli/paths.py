"""Checks the output paths before any work is done, and clears those that got no answer."""

from __future__ import annotations

import itertools
import os
from contextlib import suppress
from pathlib import Path

from disredu.cli.arguments import Request
from disredu.runtime.atomic import check_writable, explained, is_stream, replacing
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import warn

_INPUTS = (
    "graph",
    "weights",
    "vertices",
    "config",
    "blocks",
    "verify",
    "initial",
    "near",
    "costs",
    "priority",
    "include",
    "exclude",
    "existing",
    "lift",
)
_OUTPUTS = ("kernel", "trace", "certificate", "json", "plot", "picture")


def _inputs_of(request: Request) -> list[str]:
    return [*_INPUTS, *["trace"] * bool(request.lift), *["certificate"] * bool(request.verify)]


def _identity(path: str) -> object:
    """Return what all names of one file have in common, whether it exists or not."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def numbered(path: str, rank: int) -> str:
    """Return the file of one of several solutions: a.txt, a.2.txt, a.3.txt."""
    folder, name = os.path.split(path)
    stem, point, extensions = name[1:].partition(".")
    return (
        path if rank == 1 else os.path.join(folder, f"{name[:1]}{stem}.{rank}{point}{extensions}")
    )


def outputs_of(request: Request, solutions: int) -> list[tuple[str, str]]:
    """Return the flag and the path of each file that is written, with that many solutions."""
    ranks = range(1, solutions + 1) if request.output else ()
    names = [name for name in _OUTPUTS if name not in _inputs_of(request)]
    others = [(name, path) for name in names if (path := getattr(request, name))]
    solved = [("output", numbered(request.output or "", rank)) for rank in ranks]
    return [each for each in solved + others if each != ("json", "-")]


def check_outputs(request: Request) -> None:
    """Raise InputError if an output cannot be written, or would replace an input or an output."""
    users: dict[object, list[str]] = {}
    for name in _inputs_of(request):
        if path := getattr(request, name):
            users.setdefault(_identity(path), []).append(name)
    if request.output and is_stream(request.output) and (request.solutions or 1) > 1:
        raise InputError("with --solutions, --output must be a file")
    for name, path in outputs_of(request, request.solutions or 1):
        if is_stream(path):
            check_writable(path)
            continue
        if path == "-":
            raise InputError(f"--{name} needs a file; only --json takes -")
        others = users.setdefault(_identity(path), [])
        for other in others:
            # A run that goes on from an answer may update that answer's file.
            if name != "output" or other not in ("initial", "near"):
                role = "the graph" if other == "graph" else f"the file of --{other}"
                raise InputError(f"--{name} {path} would overwrite {role}")
        check_writable(path)
        others.append(name)


def _reserve_old_name(path: str) -> str:
    """Create the first free one of a.txt.old, a.txt.old2 and so on."""
    for count in itertools.count(1):
        name = f"{path}.old{count if count > 1 else ''}"
        with suppress(FileExistsError):
            Path(name).touch(0o600, exist_ok=False)
            break
    return name


def _set_aside(path: str) -> str:
    """Keep the file's content under a new name, and say what was done."""
    kept = _reserve_old_name(path)
    try:
        os.replace(path, kept)
    except OSError:
        # A mount point, or another user's file in a sticky folder.
        with replacing(kept) as draft:
            draft.write(Path(path).read_bytes())
        os.truncate(path, 0)
        return f"copied to {kept} and emptied"
    return f"renamed to {kept}"


def set_aside_unused(comm: Ranks, request: Request, found: int) -> None:
    """Collective. Move old files away from the names of the solutions that were not found."""
    with agreed(comm):
        if comm.rank == 0 and request.output:
            for rank in range(found + 1, (request.solutions or 0) + 1):
                path = numbered(request.output, rank)
                if os.path.isfile(path) and not is_stream(path):
                    with explained(path):
                        warn(
                            comm, f"found no solution {rank}; the old {path} was {_set_aside(path)}"
                        )
