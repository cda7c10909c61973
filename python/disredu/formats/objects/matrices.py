"""What dense matrices share, whether in files or in memory."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from disredu.formats.assembly import Draft, build_rows
from disredu.formats.cells.choices import NONZERO, Choices, Condition
from disredu.graph.labels import Labels, label_array
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids

SAMPLED_SIDE = 40


def is_heading_of(heading: str, label: str) -> bool:
    """R makes its headings valid names, so that 1 becomes X1, and a-b a.b."""
    return bool(re.fullmatch("[XV]?" + re.sub(r"\W", ".", label), heading))


def is_binary(block: Array) -> bool:
    return bool(np.isin(np.nan_to_num(block), (0, 1)).all())


def is_clearly_matrix(block: Array) -> bool:
    """Tell whether the top left of a square of numbers with no labels cannot be rows of edges."""
    if len(block) < 3:
        return False
    # Three rows of `u v weight` may be symmetric by chance, but hardly with a level diagonal too.
    is_level = len(block) > 3 or len(np.unique(block.diagonal())) == 1
    return is_binary(block) or bool(is_level and np.allclose(block, block.T, equal_nan=True))


def may_be_matrix(block: Array) -> bool:
    """Tell whether such a square could also be the matrix of a directed graph."""
    return len(block) >= 3 and not block.diagonal().any()


def entry_conditions(
    block: Array, labels: Sequence[str], choices: Choices
) -> tuple[tuple[Condition, ...], str | None]:
    """Return which entries are edges, and a warning if that is a judgement call."""
    Choices(choices.columns, has_list=choices.has_list).require_unused("a matrix")
    choices.require_entries("a matrix", labels)
    if choices.conditions or is_binary(block):
        return choices.conditions or (NONZERO,), None
    fix = "give a cut-off with --where, as in '>0.5' (in Python, where=)"
    others = block[np.eye(*block.shape) == 0]
    known = others[~np.isnan(others)]
    if len(block) > 2 and known.all() and 2 * len(known) >= len(others):
        raise InputError(f"this is a matrix of scores with no zero, so all would be edges; {fix}")
    return (NONZERO,), f"read every nonzero entry of the matrix as an edge; otherwise {fix}"


def labels_of(comm: Ranks, names: list[Any], starts: list[int]) -> Labels:
    """Return this rank's labels, from the names of all vertices."""
    values = label_array(names)
    own = values[starts[comm.rank] : starts[comm.rank + 1]]
    for base in (0, 1) if values.dtype != object else ():
        if np.array_equal(values, np.arange(base, base + len(values))):
            return Labels(base, own if base else None)
    return Labels(None, own)


def draft_of_matrix(
    comm: Ranks, offsets: Ids, columns: Ids, names: list[Any] | None, keeps_diagonal: bool
) -> Draft:
    """Collective. Each rank passes its consecutive rows, and all the same names.

    A score of a vertex with itself is no loop.
    """
    first = shares.running_totals(comm, len(offsets) - 1)[comm.rank]
    if not keeps_diagonal:
        is_kept = columns != np.repeat(np.arange(len(offsets) - 1) + first, np.diff(offsets))
        offsets, columns = np.concatenate(([0], np.cumsum(is_kept)))[offsets], columns[is_kept]
    draft = Draft(comm, build_rows(comm, offsets, columns, balance=True))
    if names is not None:
        draft.labels = labels_of(comm, names, draft.starts)
    return draft
