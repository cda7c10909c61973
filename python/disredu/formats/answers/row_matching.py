"""Finds the rows of a table that another file repeats, however that spells their cells."""

from __future__ import annotations

import contextlib
import datetime
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from disredu.formats.tables.cells import is_missing, is_time, unguarded, value_of
from disredu.formats.tables.columns import texts_of
from disredu.formats.tables.table import Table
from disredu.formats.tables.text import TextTable
from disredu.graph.labels import spells_integer
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Mask

SHEET_DIGITS = 15
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")


def _canonical(text: str) -> object:
    """What is equal for a cell in every kind of file."""
    if _DECIMAL.fullmatch(text):
        return float(f"{float(text):.{SHEET_DIGITS - 1}g}")
    text = unguarded(" ".join(text.split()))
    if spells_integer(text) or is_missing(text):
        return (
            float(text)
            if spells_integer(text) and len(text) < SHEET_DIGITS
            else text * (not is_missing(text))
        )
    if (value := value_of(text)) is not None:
        return float(f"{value:.{SHEET_DIGITS - 1}g}")
    if is_time(text):
        with contextlib.suppress(ValueError):
            return datetime.datetime.fromisoformat(text)
    return text


def _matched(
    comm: Any, own: Iterable[object], listed: Iterable[object]
) -> tuple[list[int], list[Any]]:
    """Collective. Return the own rows that a rank lists, the first of equal ones, and the rest."""
    wanted = Counter(itertools.chain(*comm.allgather(list(listed))))
    places = []
    for rank, matches in enumerate(
        comm.allgather([(i, k) for i, k in enumerate(own) if k in wanted])
    ):
        for i, key in matches:
            wanted[key] -= 1
            places += [i] * (rank == comm.rank and wanted[key] >= 0)
    return places, list(wanted.elements())


def _rows(table: Table, count: int, columns: Sequence[int]) -> list[tuple[str, ...]]:
    with agreed(table.comm):
        cells = table.columns(np.ones(count, bool), columns)
    return list(zip(*map(texts_of, cells), strict=True))


def matching_rows(
    table: Table,
    count: int,
    other: Table,
    listed: int,
    pairs: Sequence[tuple[int, int]],
    telling: int,
) -> tuple[Mask, list[tuple[object, ...]]]:
    """Collective. Return which of this rank's `count` rows the other has, and what else it has.

    `pairs` are the columns that correspond. That at `telling` tells most rows apart.
    """
    comm, found = table.comm, np.zeros(count, bool)
    if isinstance(table, TextTable) and isinstance(other, TextTable):
        lines: Iterator[bytes] = other.lines_of(np.ones(listed, bool))
        places, rest = _matched(comm, table.lines_of(~found), lines)
        if not rest:
            found[places] = True
            return found, []
    mine, theirs = zip(*pairs, strict=True)
    own = _rows(table, count, mine)
    places, rest = _matched(comm, own, _rows(other, listed, theirs))
    found[places] = True
    # Comparing by value is slow, so it is only for the rows that are spelled differently.
    if rest := [tuple(map(_canonical, row)) for row in rest]:
        marks = {row[telling] for row in rest}
        tried = [i for i in np.flatnonzero(~found).tolist() if _canonical(own[i][telling]) in marks]
        values = (tuple(map(_canonical, own[i])) for i in tried)
        places, rest = _matched(comm, values, rest * (comm.rank == 0))
        found[[tried[i] for i in places]] = True
    return found, rest
