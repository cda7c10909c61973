"""Dense matrices in text files, with or without labels."""

from __future__ import annotations

import itertools
import re
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.cells import tables
from disredu.formats.cells.choices import Choices
from disredu.formats.cells.columns import named_ends
from disredu.formats.cells.evidence import UnclearError
from disredu.formats.cells.tables import (
    BLANKS,
    Row,
    Sample,
    is_beyond_numbers,
    is_missing,
    value_of,
)
from disredu.formats.files.source import Line, Source
from disredu.formats.objects import matrices
from disredu.graph.labels import quoted
from disredu.graph.reading import Reading
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array, counted

_MOST_TITLE_ROWS = 5


class MatrixShape(NamedTuple):
    """Where a matrix lies in a file.

    Attributes:
        after: The last line before its rows.
        header: The labels of its columns.
        block: Its top left corner, with NaN for a missing entry.
    """

    after: Line | None
    header: list[str] | None
    has_labels: bool
    first_entry: int
    vertices: int
    is_ragged: bool
    block: Array


def _entries(rows: list[Row], first: int, side: int) -> Array | None:
    """The top left corner, unless it holds text."""
    side = min(side, len(rows), matrices.SAMPLED_SIDE)
    block = np.full((side, side), np.nan)
    for i, row in enumerate(rows[:side]):
        for j, text in enumerate(row.fields[first : first + side]):
            if (value := value_of(text)) is not None:
                block[i, j] = value
            elif is_beyond_numbers(text):
                block[i, j] = float(text)
            elif not is_missing(text):
                return None
    return block


def _shapes(rows: list[Row], after: Line | None, header: bool | None) -> list[MatrixShape]:
    """Each way to see a square of numbers from the first of these rows on, best labelled first."""
    shapes = []
    # R, and a row that starts with blanks, leave out the header's corner.
    kinds = [
        (True, True, 0),
        (True, True, 1),
        (True, False, 0),
        (False, True, 0),
        (False, False, 0),
    ]
    for has_header, has_labels, shift in kinds:
        body = rows[has_header:]
        if header not in (None, has_header) or not body:
            continue
        first = tables.first_column(body) + has_labels
        widths = [len(row.fields) - first for row in body]
        top = rows[0].fields[first - shift :] if has_header else None
        side = widths[0] if top is None else len(top)
        is_ragged = min(widths) < side
        if (
            max(widths) > side
            or side < 1
            or "" in (top or ())
            or (is_ragged and not (has_header and has_labels))
        ):
            continue
        if (block := _entries(body, first, side)) is not None:
            line = rows[0].line if has_header else after
            shapes.append(MatrixShape(line, top, has_labels, first, side, is_ragged, block))
    return shapes


def _labels_of(shape: MatrixShape, body: list[Row]) -> list[str]:
    return [row.fields[shape.first_entry - 1] for row in body] if shape.has_labels else []


def is_entry(text: str) -> bool:
    """Tell whether a cell is a number, a truth value or a gap."""
    return value_of(text) is not None or is_beyond_numbers(text) or is_missing(text)


def _has_names(shape: MatrixShape, labels: list[str]) -> bool:
    return not all(map(is_entry, [*labels, *(shape.header or ())]))


def _has_header_down_first_column(shape: MatrixShape, labels: list[str]) -> bool:
    header = set(shape.header or ())
    is_distinct = len(header) == shape.vertices and len(set(labels)) == len(labels) > 1
    return is_distinct and header.issuperset(labels)


def _is_plausible(shape: MatrixShape, labels: list[str], top: list[str]) -> bool:
    """Numbers are entries, not labels, unless the header and the first column share them."""
    if not (shape.header or shape.has_labels) or _has_names(shape, labels):
        return True
    if not _has_header_down_first_column(shape, labels):
        return False
    # The first row and column of a symmetric matrix are equal too. Only the corner tells.
    corner = top[0] if len(top) > shape.vertices else ""
    is_ids = all(label.lstrip("-").isdecimal() for label in labels)
    if corner and not is_entry(corner):
        return True
    return matrices.is_binary(shape.block) if corner else is_ids or _is_rising(labels)


def _is_rising(labels: list[str]) -> bool:
    """As times or positions that label a matrix are."""
    return bool((np.diff(np.array(list(map(value_of, labels)), float)) > 0).all())


def _is_evident(shape: MatrixShape, labels: list[str]) -> bool:
    if _has_header_down_first_column(shape, labels):
        # So has a short table that counts its rows and its columns.
        if _has_names(shape, labels) or shape.vertices > 3:
            return True
    elif shape.header and (
        named_ends(shape.header) or not all(map(matrices.is_heading_of, shape.header, labels))
    ):
        return False
    return matrices.is_clearly_matrix(shape.block)


def _under_comment(
    source: Source, rows: list[Row], delimiter: str, count: int | None
) -> MatrixShape | None:
    """The matrix whose header starts with #, as `#query a b c` does."""
    above = source.line_above(rows[0].line)
    if above is None or not above.is_attached:
        return None
    top = tables.split([above._replace(text=above.text.lstrip()[1:])], delimiter, most_bytes=None)
    for shape in _shapes(top + rows, None, header=True):
        labels = _labels_of(shape, rows)
        if count in (None, shape.vertices) and _has_header_down_first_column(shape, labels):
            return shape
    return None


def find_matrix(
    source: Source, sample: Sample, choices: Choices, is_stated: bool
) -> MatrixShape | None:
    """Return the matrix that the file clearly is. One that `is_stated` need only be square."""
    count = (
        len(sample.rows) if source.is_whole and len(source.rows) <= len(sample.rows) + 1 else None
    )
    widest = max((len(row.fields) for row in sample.rows), default=0)
    if not is_stated and (
        sample.in_brackets or widest < max(3, len(sample.rows) - _MOST_TITLE_ROWS - 1)
    ):
        return None
    lines = [row.line for row in sample.rows[: matrices.SAMPLED_SIDE + _MOST_TITLE_ROWS]]
    rows = tables.split(lines, sample.delimiter, most_bytes=None)
    if rows and (shape := _under_comment(source, rows, sample.delimiter, count)):
        return shape
    doubtful = None
    for titles in range(min(_MOST_TITLE_ROWS, len(rows))):
        after = rows[titles - 1].line if titles else sample.hint
        for shape in _shapes(rows[titles:], after, choices.header):
            skipped = titles + (shape.header is not None)
            is_full = count in (None, skipped + shape.vertices)
            labels = _labels_of(shape, rows[skipped:])
            if not _is_plausible(shape, labels, rows[titles].fields):
                continue
            # Then a wrong number of rows is a fault in the matrix.
            is_named = shape.header and labels and _has_names(shape, labels)
            if _is_evident(shape, labels) and (is_full or is_named):
                return shape
            if (
                is_full
                and doubtful is None
                and (is_stated or not (shape.header or shape.has_labels))
            ):
                doubtful = shape
        if len(rows[titles].fields) > 1 and len(rows[titles].fields) >= widest - 1:
            break
    # With no header, a name in `where` can only mean the entries.
    if doubtful and (is_stated or choices.is_for_matrix or choices.headings()):
        return doubtful
    if is_stated:
        cause = "this is no square matrix of numbers, with or without labels"
    elif doubtful and matrices.may_be_matrix(doubtful.block):
        cause = "this may be a matrix or rows of edges; pass --format matrix or --columns 1,2"
    else:
        return None
    raise source.rows[0].refuse(UnclearError(cause).shown(None, [row.fields for row in rows]))


def _column_order(shape: MatrixShape, labels: list[str], lines: list[int]) -> Array | None:
    """For each column the row with its label, unless the two are in the same order."""
    places: dict[str, int] = {}
    for i, label in enumerate(labels):
        if places.setdefault(label, i) != i:
            where = f"line {lines[i]}: " if shape.has_labels else ""
            raise InputError(f"{where}the matrix has the label {quoted(label)} twice")
    header = shape.header or labels
    if header == labels:
        return None
    if set(header) == set(labels):
        return np.array([places[label] for label in header])
    for label, heading, line in zip(labels, header, lines, strict=True):
        if not matrices.is_heading_of(heading, label):
            raise InputError(
                f"line {line}: this row of the matrix is {quoted(label)}, but its column is "
                f"{quoted(heading)}"
            )
    return None


def as_written(labels: list[str]) -> list[Any]:
    """Return the labels as integers if all are."""
    is_numeric = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label) for label in labels)
    return list(map(int, labels)) if is_numeric else labels


def read_matrix_file(source: Source, delimiter: str, shape: MatrixShape, choices: Choices) -> Draft:
    """Collective."""
    comm, after = source.comm, shape.after
    conditions, doubt = matrices.entry_conditions(shape.block, shape.header or (), choices)
    # Empty cells at the end of a row are not counted.
    may_end_early = shape.is_ragged or (delimiter != BLANKS and bool(np.isnan(shape.block).any()))
    where = [each.for_core() for each in conditions]
    layout = core.io.MatrixLayout(
        delimiter, shape.vertices, shape.first_entry, shape.has_labels, may_end_early, where
    )
    parser = core.io.MatrixParser(layout, after.number if after else 0)
    source.feed(parser, after.end if after else 0)
    offsets, columns, own_labels, own_lines, missing, _ = parser.finish(comm.handle())
    if (rows := comm.allreduce(len(own_lines))) != shape.vertices:
        raise InputError(
            f"the matrix has {counted(shape.vertices, 'column')}, but {counted(rows, 'row')}"
        )

    # A label for each row is little beside a whole row.
    labels = list(itertools.chain(*comm.allgather(own_labels))) or shape.header
    lines = list(itertools.chain(*comm.allgather(own_lines.tolist())))
    if labels and (order := _column_order(shape, labels, lines)) is not None:
        columns = order[columns]
    if any(re.search("[\ud800-\udfff]", label) for label in labels or ()):
        raise InputError("the header is not UTF-8; save the file so, or name its encoding")
    if doubt:
        source.warn(doubt)
    if missing:
        source.warn(f"{counted(missing, 'missing entry', 'missing entries')} gave no edge")
    is_plain = not choices.conditions and not doubt
    draft = matrices.draft_of_matrix(
        comm, offsets, columns, labels and as_written(labels), is_plain
    )
    draft.reading = Reading("matrix", header=shape.header is not None, where=choices.where)
    return draft
