"""Errors that name a row."""

from __future__ import annotations

from collections.abc import Callable

from disredu.runtime.errors import InputError
from disredu.runtime.shares import Ids, Mask


def refuse_row(
    is_bad: Mask, lines: Ids, cause: str, shown: Callable[[int], str] = lambda row: ""
) -> None:
    """Refuse this rank's first bad row. `shown` gives what follows its line in the message."""
    if is_bad.any():
        row = int(is_bad.argmax())
        raise InputError(f"line {lines[row]}{shown(row)}: {cause}")
