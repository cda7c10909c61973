"""Checks the output paths before any work is done."""

from __future__ import annotations

import os

from disredu.cli.arguments import Request
from disredu.runtime.atomic import check_writable, is_stream
from disredu.runtime.errors import InputError

_INPUTS = ("graph", "weights", "config", "blocks", "verify", "initial")
_OUTPUTS = ("output", "kernel", "json", "plot")


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_outputs(request: Request) -> None:
    """Raise InputError if an output cannot be written, or would replace an input or an output."""
    taken = {name: path for name in _INPUTS if (path := getattr(request, name))}
    for name in _OUTPUTS:
        path = getattr(request, name)
        if path is None or (name, path) == ("json", "-") or is_stream(path):
            continue
        if path == "-":
            raise InputError(f"--{name} needs a file; only --json takes -")
        for other, other_path in taken.items():
            # A run that resumes may update its own file, since it never returns a lighter set.
            if _same_file(path, other_path) and (name, other) != ("output", "initial"):
                role = "the graph" if other == "graph" else f"the file of --{other}"
                raise InputError(f"--{name} {path} would overwrite {role}")
        check_writable(path)
        taken[name] = path
