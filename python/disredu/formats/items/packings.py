"""The benchmark files of set packing: CATS's auctions, and OR-Library's rows of columns."""

from __future__ import annotations

import itertools
import re

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source
from disredu.formats.items.set_systems import draft_of_sets
from disredu.formats.roles.matrix import labels_of
from disredu.formats.tables.layout import BLANKS, Wish
from disredu.formats.tables.table import Schema
from disredu.formats.tables.text import TextTable
from disredu.graph.labels import Labels, earlier_twins, quoted
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Ids, counted

_CATS_COUNT = rb"(?i)\s*(goods|bids|dummy)\s+(\d{1,18})\s*(%.*)?"
_BARE = Wish(header=False, delimiters=[BLANKS], is_ragged=True)


def _cats_header(source: Source) -> list[re.Match[bytes]]:
    matches = (re.fullmatch(_CATS_COUNT, row.text) for row in source.rows)
    return list(filter(None, itertools.takewhile(bool, matches)))


def is_cats(source: Source) -> bool:
    """Tell whether the file starts with the numbers of goods and of bids."""
    return {b"goods", b"bids"} <= {match[1].lower() for match in _cats_header(source)}


def _bid_labels(source: Source, numbers: Ids, lines: Ids, starts: list[int]) -> Labels:
    comm = source.comm
    complaints = (
        f"line {lines[i]}: there is a bid {numbers[i]} already"
        for i in np.flatnonzero(earlier_twins(comm, core.io.Keys.of_integers(numbers)) >= 0)
    )
    shares.refuse_any(comm, next(complaints, None))
    return labels_of(comm, np.concatenate(comm.allgather(numbers)).tolist(), starts)


def read_cats(source: Source) -> Draft:
    """Collective. A bid is its number, its price, its goods and #. Dummy goods come last."""
    comm, header = source.comm, _cats_header(source)
    if not is_cats(source):
        raise source.rows[0].refuse("a CATS file starts with the lines 'goods n' and 'bids m'")
    counts = {match[1].lower(): int(match[2]) for match in header}
    goods = counts[b"goods"] + counts.get(b"dummy", 0)
    text = TextTable(source, _BARE)
    text.after, text.layout.has_end_marks = source.rows[len(header) - 1], True
    table = text.read(Schema([0], listed=2, numbers=[(1, "price")], marked="COMMENTS"))
    if (found := comm.allreduce(len(table.lines))) != counts[b"bids"]:
        raise InputError(
            f"the header promises {counted(counts[b'bids'], 'bid')}, the file has {found}"
        )
    codes, sizes = table.keys.codes(), np.diff(table.row_ends, prepend=0)
    is_good = np.ones(len(codes), bool)
    is_good[table.row_ends - sizes] = False
    is_wrong = (codes < 0) | (codes >= np.where(is_good, goods, core.io.Keys.FIRST_NAME))
    complaints = (
        f"line {table.lines[np.searchsorted(table.row_ends, i, side='right')]}: expected "
        + (f"a good from 0 to {goods - 1}" if is_good[i] else "the number of a bid")
        + f", but found {quoted(table.keys.text(i))}"
        for i in np.flatnonzero(is_wrong)[:1].tolist()
    )
    shares.refuse_any(comm, next(complaints, None))
    draft = draft_of_sets(comm, sizes - 1, core.io.Keys.of_integers(codes[is_good]))
    draft.labels = _bid_labels(source, codes[~is_good], table.lines, draft.starts)
    draft.reading = Reading("cats")
    draft.weights = draft.own.resliced(table.numbers[0])
    return draft


def _rows_of_columns(words: Ids, lines: Ids, rows: int, columns: int) -> tuple[Ids, Ids]:
    """Return how many rows each column has, and those rows. Each row starts with its length."""
    starts = [0]
    while len(starts) <= rows and starts[-1] < len(words):
        if not 0 <= (length := int(words[starts[-1]])) < core.io.Keys.FIRST_NAME:
            raise InputError(f"line {lines[starts[-1]]}: expected the length of row {len(starts)}")
        starts.append(starts[-1] + 1 + length)
    if len(starts) <= rows or starts[-1] > len(words):
        whole = len(starts) - 1 - (starts[-1] > len(words))
        raise InputError(f"the header promises {counted(rows, 'row')}, the file has {whole}")
    if starts[-1] < len(words):
        raise InputError(
            f"line {lines[starts[-1]]}: the header promises only {counted(rows, 'row')}"
        )
    members = np.delete(words, starts[:-1])
    if (is_wrong := (members < 1) | (members > columns)).any():
        line = np.delete(lines, starts[:-1])[is_wrong.argmax()]
        raise InputError(f"line {line}: expected columns from 1 to {columns}")
    owners = np.repeat(np.arange(rows), np.diff(starts) - 1)
    return np.bincount(members - 1, minlength=columns), owners[np.argsort(members, kind="stable")]


def read_orlib(source: Source) -> Draft:
    """Collective. `m n`, the weights of n columns, then m rows of which each allows one column.

    Line ends mean nothing, so only a walk from the start finds the rows. Rank 0 takes it.
    """
    comm, header = source.comm, source.rows[0]
    if not (match := re.match(rb"\s*(\d{1,18})\s+(\d{1,18})(\s|$)", header.text)):
        raise header.refuse(f"expected the numbers of rows and columns, but found {header.shown()}")
    rows, columns = int(match[1]), int(match[2])
    table = TextTable(source, _BARE).read(Schema(listed=0, marked="COMMENTS"))
    own_lines = np.repeat(table.lines, np.diff(table.row_ends, prepend=0))
    before = shares.running_totals(comm, len(table.keys))
    if before[-1] < 2 + columns:
        raise InputError(
            f"the header promises {counted(columns, 'weight')}, the file has {before[-1] - 2}"
        )
    first, last = 2 - before[comm.rank], 2 + columns - before[comm.rank]
    words, lines = (
        shares.gather(comm, each[max(last, 0) :], 0) for each in (table.keys.codes(), own_lines)
    )
    sizes = elements = np.empty(0, np.int64)
    with agreed(comm):
        own = range(max(first, 0), min(last, len(table.keys)))
        texts = list(map(table.keys.text, own))
        weights = Weights(*core.io.numbers_of(texts, own_lines[own.start :], "weight"))
    with agreed(comm):
        if words is not None and lines is not None:
            sizes, elements = _rows_of_columns(words, lines, rows, columns)
    draft = draft_of_sets(comm, sizes, core.io.Keys.of_integers(elements))
    draft.reading = Reading("orlib")
    draft.weights = draft.own.resliced(weights)
    return draft
