"""DIMACS's binary form: a line with a length, a preamble of that length, and a triangle of bits."""

from __future__ import annotations

import math
import re

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source
from disredu.formats.graph_files import pairs
from disredu.formats.tables.choices import Choices
from disredu.graph.labels import Labels
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Array, Ids, counted


def _bytes_before(row: int) -> int:
    """Row i has the bits 0 to i, filled up to whole bytes."""
    eights, rest = divmod(row, 8)
    return (eights + 1) * (4 * eights + rest)


def _own_edges(bitmap: Array, first: int, last: int) -> Ids:
    ends = [np.empty((0, 2), np.int64)]
    for row in range(first, last):
        start = _bytes_before(row) - _bytes_before(first)
        columns = np.flatnonzero(np.unpackbits(bitmap[start : start + row // 8 + 1], count=row + 1))
        ends.append(np.column_stack([np.full(len(columns), row), columns]))
    return np.concatenate(ends).ravel()


def read_bitmap(source: Source, choices: Choices) -> Draft:
    """Collective. Rank 0 reads the bits, which are few beside the edges, and shares them out."""
    comm = source.comm
    line = next(row for row in source.rows if re.match(rb"p\s", row.text))
    if not re.fullmatch(pairs.PROBLEM_LINE, line.text):
        raise line.refuse(f"expected a header like 'p edge n m', but found {line.shown()}")
    vertices, promised = map(int, line.text.split()[2:4])
    parser = core.io.PairParser(pairs.dimacs_dialect(source), vertices, line.number, [])
    bitmap = np.empty(0, np.uint8)
    with agreed(comm):
        if comm.rank == 0:
            length, _, content = source.whole(decoded=False).partition(b"\n")
            bitmap = np.frombuffer(content, np.uint8)[int(length) :]
            if len(bitmap) != _bytes_before(vertices):
                raise InputError(
                    f"{counted(vertices, 'vertex', 'vertices')} need {_bytes_before(vertices)} "
                    f"bytes after the preamble, but the file has {len(bitmap)}"
                )
            parser.feed(content[line.end - len(length) - 1 : int(length)])
    _, listed, ids, numbers, lines = parser.finish(comm.handle(), False)
    if listed:
        raise InputError("the preamble lists edges, which belong among the bits")

    # The ranks get equal areas of the triangle.
    rows = [math.isqrt(vertices**2 * rank // comm.size) for rank in range(comm.size + 1)]
    bitmap = shares.reslice(comm, bitmap, list(map(_bytes_before, rows)))
    ends = _own_edges(bitmap, rows[comm.rank], rows[comm.rank + 1])
    built = core.graph.from_edges(comm.handle(), ends, vertices, None)
    draft = Draft(comm, built, Labels(base=1), reading=Reading("dimacs"))
    pairs.weigh_by_lines(draft, ids, Weights(*numbers), lines, choices)
    # The length rules out a cut. A header may count each edge in both directions.
    if (found := comm.allreduce(len(ends)) // 2) != promised and 2 * found != promised:
        source.warn(f"the header promises {counted(promised, 'edge')}, the file has {found}")
    return draft
