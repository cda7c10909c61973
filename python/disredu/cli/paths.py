"""Checks the output paths before any work is done."""

from __future__ import annotations

import os

from disredu.cli.arguments import Request
from disredu.runtime.atomic import check_writable, is_stream
from disredu.runtime.errors import InputError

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
    "lift",
)
_OUTPUTS = ("kernel", "trace", "certificate", "json", "plot")


def _inputs_of(request: Request) -> list[str]:
    return [*_INPUTS, *["trace"] * bool(request.lift), *["certificate"] * bool(request.verify)]


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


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
    taken = {name: path for name in _inputs_of(request) if (path := getattr(request, name))}
    if request.output and is_stream(request.output) and (request.solutions or 1) > 1:
        raise InputError("with --solutions, --output must be a file")
    for name, path in outputs_of(request, request.solutions or 1):
        if is_stream(path):
            check_writable(path)
            continue
        if path == "-":
            raise InputError(f"--{name} needs a file; only --json takes -")
        for other, other_path in taken.items():
            # A run that goes on from an answer may update that answer's file.
            is_update = name == "output" and other in ("initial", "near")
            if _same_file(path, other_path) and not is_update:
                role = "the graph" if other == "graph" else f"the file of --{other}"
                raise InputError(f"--{name} {path} would overwrite {role}")
        check_writable(path)
        taken[name] = path
