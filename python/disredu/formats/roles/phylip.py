"""PHYLIP's distances: a count, then each item's name and its row of a triangle or a square."""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source
from disredu.formats.roles.matrix import as_written, labels_of
from disredu.formats.roles.pairs import report_missing
from disredu.formats.tables.cells import is_entry, value_of
from disredu.formats.tables.choices import Choices, Condition
from disredu.formats.tables.columns import column_of
from disredu.formats.tables.layout import BLANKS, SAMPLE_ROWS
from disredu.formats.tables.splitting import Dialect
from disredu.graph.labels import quoted
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Ids, Mask, counted

_COUNT = rb"\s*(\d{1,9})\s*"
_STRICT_NAME_BYTES = 10
# dnadist writes -1 where two sequences are too far apart for a distance.
_IS_KNOWN = Condition("", "!=", "-1", False)


def has_count(source: Source) -> bool:
    """Tell whether the file starts with a number alone."""
    return bool(source.rows) and re.fullmatch(_COUNT, source.rows[0].text) is not None


def is_lower_triangle(source: Source) -> bool:
    """Tell whether a count is followed by a name alone, then by one with a distance, and so on."""
    if not has_count(source) or len(source.rows) < 3:
        return False
    rows = Dialect(_delimiter(source)).split(source.rows[1:4])
    is_rising = [len(row.fields) for row in rows] == [1, 2, 3][: int(source.rows[0].text)]
    return is_rising and all(is_entry(text) for row in rows for text in row.fields[1:])


def _delimiter(source: Source) -> str:
    """Between tabs, as Mash and skani write them, a name may have spaces."""
    rows = Dialect("\t").split(source.rows[1:SAMPLE_ROWS])
    cells = [text for row in rows for text in row.fields[1:]]
    has_tabs = cells and all(row.fields[0] for row in rows) and " " not in "".join(cells)
    return "\t" if has_tabs else BLANKS


def _name_widths(source: Source, delimiter: str) -> list[int]:
    """PHYLIP's own names fill ten bytes, and may have spaces. Other programs' end at a blank.

    Returns the readings to try, with 0 for the second. Both fit only if each row of a triangle has
    one more number, and the first row tells whether that is the diagonal.
    """
    lines = [line for line in source.rows[1:SAMPLE_ROWS] if not line.text[:1].isspace()]
    rests = [line._replace(text=line.text[_STRICT_NAME_BYTES:]) for line in lines]
    own, strict = Dialect(BLANKS).split(lines), Dialect(BLANKS).split(rests)
    if delimiter != BLANKS or not own or not all(is_entry(c) for row in strict for c in row.fields):
        return [0]
    if not all(is_entry(cell) for row in own for cell in row.fields[1:]):
        return [_STRICT_NAME_BYTES]
    is_name = len(own[0].fields) == 2 and value_of(own[0].fields[1]) not in (0, 100)
    return [_STRICT_NAME_BYTES, 0] if is_name else [0, _STRICT_NAME_BYTES]


class _Lines(NamedTuple):
    """Those of all ranks. A row may go on in the next line, whose first word is then a distance."""

    numbers: Ids
    first_words: list[str]
    # How many words there are before each line, and in all.
    starts: Ids


class _Shape(NamedTuple):
    """For each row its first column, and how many words come before it. The last is the end."""

    first_columns: Ids
    starts: Ids

    def first_misfit(self, lines: _Lines) -> int:
        """Return the first row that does not end with a line, or else the number of rows."""
        fits = np.isin(self.starts[1:], lines.starts)
        return len(fits) if fits.all() else int(fits.argmin())


def _shapes(count: int) -> list[_Shape]:
    """The lower triangle without and with its diagonal, the upper one, and the square."""
    rows = np.arange(count)
    zeros, ends = 0 * rows, np.full(count, count)
    spans = [(zeros, rows), (zeros, rows + 1), (rows + 1, ends), (zeros, ends)]
    return [_Shape(first, np.cumsum(np.r_[0, 1 + end - first])) for first, end in spans]


def _find_shape(count: int, lines: _Lines) -> _Shape:
    if count > len(lines.numbers):
        raise InputError(
            f"the header promises {counted(count, 'row')}, the file has {len(lines.numbers)}"
        )
    shape = max(
        _shapes(count),
        key=lambda each: (each.first_misfit(lines), each.starts[-1] == lines.starts[-1]),
    )
    if (row := shape.first_misfit(lines)) < count:
        line = min(int(np.searchsorted(lines.starts, shape.starts[row])), len(lines.numbers) - 1)
        entries = int(shape.starts[row + 1] - shape.starts[row]) - 1
        raise InputError(
            f"line {lines.numbers[line]}: expected a name and {counted(entries, 'distance')}"
        )
    if shape.starts[-1] < lines.starts[-1]:
        line = lines.numbers[np.searchsorted(lines.starts, shape.starts[-1])]
        raise InputError(f"line {line}: the header promises only {counted(count, 'row')}")
    return shape


def _names(lines: _Lines, is_name: Mask) -> list[str]:
    names: dict[str, None] = {}
    for number, word, starts_row in zip(lines.numbers, lines.first_words, is_name, strict=True):
        if not starts_row and not is_entry(word):
            raise InputError(f"line {number}: the row before {quoted(word)} lacks some distances")
        if starts_row and word in names:
            raise InputError(f"line {number}: the matrix has the label {quoted(word)} twice")
        if starts_row:
            names[word] = None
    return list(names)


def read_phylip(source: Source, choices: Choices) -> Draft:
    """Collective."""
    header = source.rows[0]
    choices.require_unused("a PHYLIP matrix", takes_where=True)
    if not has_count(source):
        raise header.refuse(f"expected the number of rows, but found {header.shown()}")
    if not choices.conditions:
        raise InputError(
            "this is a PHYLIP matrix; say which entries are edges with --where, as in '<0.05' for "
            "distances or '>95' for identities (in Python, where=)"
        )
    delimiter, faults = _delimiter(source), []
    for name_bytes in _name_widths(source, delimiter):
        try:
            return _read(source, choices, delimiter, name_bytes)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _read(source: Source, choices: Choices, delimiter: str, name_bytes: int) -> Draft:
    comm, header = source.comm, source.rows[0]
    count, tests = int(header.text), (*choices.conditions, _IS_KNOWN)
    where = [each.for_core() for each in tests]
    layout = core.io.MatrixLayout(delimiter, count, 1, True, True, where)
    layout.label_bytes = name_bytes
    parser = core.io.MatrixParser(layout, header.number)
    source.feed(parser, header.end)
    offsets, places, words, numbers, missing, sizes = parser.finish(comm.handle())
    lines = _Lines(
        np.concatenate(comm.allgather(numbers)),
        list(itertools.chain(*comm.allgather(words))),
        np.cumsum(np.concatenate([[0], *comm.allgather(sizes + 1)])),
    )
    shape = _find_shape(count, lines)
    is_name = np.isin(lines.starts[:-1], shape.starts)
    names = _names(lines, is_name)

    # The place of each edge among all words of the file gives its row and its column.
    own = np.arange(len(sizes)) + shares.running_totals(comm, len(sizes))[comm.rank]
    places = places + np.repeat(lines.starts[own] + 1, np.diff(offsets))
    continued = own[~is_name[own]]
    firsts = column_of([lines.first_words[i] for i in continued])
    with agreed(comm):
        is_edge = np.all([each.test(firsts, lines.numbers[continued])[0] for each in tests], axis=0)
    places = np.concatenate([places, lines.starts[continued[is_edge]]])
    rows = np.searchsorted(shape.starts, places) - 1
    pairs = np.column_stack([rows, shape.first_columns[rows] + places - shape.starts[rows] - 1])
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]

    built = core.graph.from_edges(comm.handle(), pairs.ravel(), count, None)
    draft = Draft(comm, built, reading=Reading("phylip", where=choices.where), may_repeat=True)
    draft.labels = labels_of(comm, as_written(names), draft.starts)
    one_way = comm.allreduce(len(pairs)) - 2 * built.repeats
    if one_way and shape.starts[-1] == count * (count + 1):
        source.warn(f"made {counted(one_way, 'one-way edge')} symmetric")
    report_missing(comm, missing, f"{source.path}: ")
    return draft
