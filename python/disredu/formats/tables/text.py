"""A table in a text file, of which each rank parses its own range of bytes."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from disredu.formats.files.source import Line, Parser, Source
from disredu.formats.tables.cells import is_missing, is_number, is_word
from disredu.formats.tables.choices import Condition, has_headings
from disredu.formats.tables.columns import Column
from disredu.formats.tables.headings import is_index
from disredu.formats.tables.layout import (
    BLANKS,
    NO_DELIMITER,
    SAMPLE_ROWS,
    Row,
    Shape,
    Wish,
    cells_in,
    find_start,
    first_column,
    usual_width,
)
from disredu.formats.tables.splitting import dialect_of
from disredu.formats.tables.table import Entries, Rows, Schema, Table, floats_as_integers
from disredu.graph.labels import object_array
from disredu.graph.weights import Weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Ids, Mask

_FORMAT_OF = {"\t": "tsv", BLANKS: "edgelist", NO_DELIMITER: "edgelist"}
_TAIL_BYTES = 1 << 12


class _Copier:
    """Feeds a parser, and keeps all of the text or its end."""

    def __init__(self, parser: Parser, keeps_all: bool) -> None:
        self._parser, self._keeps_all, self.text = parser, keeps_all, bytearray()

    def feed(self, block: bytes | memoryview, /) -> bool:
        if self._keeps_all:
            self.text += block
        else:
            self.text = self.text[-_TAIL_BYTES:] + block[-_TAIL_BYTES:]
        return self._parser.feed(block)


def _column(keys: core.io.Keys) -> Column:
    names, places = object_array(keys.names()), keys.codes() - core.io.Keys.FIRST_NAME
    return Column(names[places], (names == "")[places])


class TextTable(Table):
    """A role may change `layout` before reading, and asks with `keeps_text` for `columns`.

    Attributes:
        rows: The first rows below the header.
        after: The last line before them.
    """

    def __init__(self, source: Source, wish: Wish) -> None:
        self.comm, self.source, self.dialect = source.comm, source, dialect_of(source, wish)
        self.delimiter = self.dialect.delimiter
        self.format = _FORMAT_OF.get(self.delimiter, "csv")
        rows = self.dialect.split(source.lines)
        if len(rows) < 2:  # each name may start with #
            later = source.lines[rows[0].number if rows else 0 :]
            rows += self.dialect.split([line for line in later if line.is_attached], marked=True)
        count, header = find_start(rows, wish, self.delimiter == BLANKS)
        self.after = source.lines[rows[count - 1].number - 1] if count else self.dialect.hint
        self.has_header = header is not None
        if comment := self._commented_header(rows, count - self.has_header, header, wish):
            count, header, self.after = count - self.has_header, comment, self._line(comment)
            self.has_header = self.after.is_attached or bool(wish.header)
        self._header = header
        # Joined files repeat their header.
        self.rows = [row for row in rows[count:] if not header or row.fields != header.fields]
        self.skipped = [cell for row in rows[:count] for cell in row.fields]
        self.length = len(self.rows) if source.is_whole and len(rows) < SAMPLE_ROWS else None
        self.first_line = (header or (self.rows or [Row(1, [])])[0]).number
        self._name_columns(header, wish.is_ragged)
        self.layout, self.keeps_text = self._new_layout(), False

    def _line(self, row: Row) -> Line:
        return self.source.lines[row.number - 1]

    def _commented_header(
        self, rows: Sequence[Row], first: int, header: Row | None, wish: Wish
    ) -> Row | None:
        """`#IID1 IID2` is a comment, but still says what the columns are."""
        data = rows[first:]
        above = self.source.lines[: data[0].number - 1] if data else self.source.lines
        line = next((each for each in reversed(above) if each.text.strip(b"#% \t,;")), None)
        if line is None or not line.is_comment or wish.header is False:
            return None
        row = Row(line.number, self.dialect.fields(line.text.lstrip(b"#% \t")) or [])
        later = [each.fields for each in data]
        fits = bool(row.fields) and (not data or len(row.fields) == usual_width(data))
        if header is not None:
            # Only the flag took that row for the header, and it is like the rows below.
            below = set(itertools.chain(*later[1:]))
            is_data = bool(below & set(header.fields)) or not all(map(is_word, header.fields))
            if not (wish.header and is_data) or has_headings(wish.names, header.fields):
                return None
        if has_headings(wish.names, row.fields):
            return row if fits or line.is_attached else None
        is_told = wish.header or (data and Shape(data, self.delimiter == BLANKS).heads_values(row))
        is_known = wish.knows(row.fields, later)
        return row if fits and (is_known or (line.is_attached and is_told)) else None

    def _name_columns(self, header: Row | None, is_ragged: bool) -> None:
        usual, start = usual_width(self.rows), first_column(self.rows)
        if is_ragged:
            usual = max((len(row.fields) for row in self.rows), default=0)
        words = [] if header is None else header.fields
        if header and usual == len(words) + 1 and not is_ragged and self._has_row_names(header):
            words = ["", *words]
        self.width = max(len(words or (self.rows[0].fields if self.rows else ())), usual)
        self.index = [start] if len(words) > start + 1 and is_index(words[start]) else []
        self.own = list(range(start + len(self.index), self.width))
        is_counted = bool(self.index) and words[start + 1 :] == list(map(str, range(len(self.own))))
        self.headings = (
            None if is_counted or not words else words + [""] * (self.width - len(words))
        )
        self._headed = len(words)

    def _has_row_names(self, header: Row) -> bool:
        """R gives the column of row names no heading, and neither does a matrix between blanks."""
        names = self.cells(0)
        if len(set(names)) < len(names) or self._line(header).text.endswith(
            self.delimiter.encode()
        ):
            return False
        is_quoted = self._line(self.rows[0]).text.lstrip().startswith(b'"')
        if is_quoted or set(names) <= set(header.fields):
            return True
        if len(names) > 1 and names == [str(i + 1) for i in range(len(names))]:
            raise self._line(header).refuse(
                "the header has one field fewer than the rows, so their first field may be data or "
                "a row number; give every column a heading"
            )
        return False

    def _new_layout(self) -> core.io.TableLayout:
        """A surplus field may be half of a cell. Between blanks, a lack shifts the others too."""
        layout = core.io.TableLayout()
        layout.delimiter, layout.in_brackets = self.delimiter, self.dialect.in_brackets
        if first := self._header or next(iter(self.rows), None):
            layout.max_fields = self._headed or len(first.fields)
            if self.delimiter == BLANKS:
                layout.min_fields = layout.max_fields
            elif not self.dialect.in_brackets:
                unquoted = re.sub(rb'"[^"]*"', b"", self._line(first).text)
                separators = unquoted.count(self.delimiter.encode())
                layout.max_fields = max(layout.max_fields, separators + 1)
        if self._header:
            header = self.dialect.fields(self._line(self._header).text) or []
            layout.header = [text.encode(errors="surrogateescape") for text in header]
        columns = ((i, self.cells(i)) for i in range(min(self.width, SAMPLE_ROWS)))
        layout.numeric_columns = [
            i
            for i, cells in columns
            if any(map(is_number, cells)) and all(is_number(c) or is_missing(c) for c in cells)
        ]
        return layout

    def _last_leading_comment(self) -> Line | None:
        """Above names, prose has the shape of a row wherever it has a comma."""
        end = self.rows[0].number - 1 if self.rows else None
        lines = self.source.lines[self.after.number if self.after else 0 : end]
        prose = [line for line in lines if line.is_comment and not line.is_attached]
        return prose[-1] if prose and not (self._header or self.layout.numeric_columns) else None

    def cells(self, column: int) -> list[str]:
        return cells_in(self.rows, column)

    def read(self, schema: Schema) -> Rows:
        layout = self.layout
        layout.key_columns, layout.key_parts = list(schema.keys), schema.parts
        layout.first_listed, layout.list_separators = schema.listed, schema.list_separators
        layout.where = [condition.for_core(i) for i, condition in schema.where]
        layout.number_columns, layout.text_columns = list(schema.numbers), list(schema.texts)
        layout.default_number = "" if schema.default is None else repr(schema.default)
        layout.marked_lines = getattr(core.io.MarkedLines, schema.marked)
        if schema.listed is not None:
            layout.min_fields, layout.max_fields = 0, 2**63
        after = (
            self.after if schema.marked == "ROWS" else self._last_leading_comment() or self.after
        )
        found = None
        for alone in False, True:
            parser = core.io.TableParser(layout, after.number if after else 0)
            copier = _Copier(parser, self.keeps_text)
            self.source.feed(copier, after.end if after else 0, alone=alone)
            if found := parser.finish(self.comm.handle(), self.comm.size > 1 and not alone):
                break
        assert found is not None
        keys, numbers, texts, self._lines, row_ends, lone, name_lines, self._continued, gaps = found
        self._keep(copier.text, after)
        keys, values = floats_as_integers(self.comm, keys), [Weights(*each) for each in numbers]
        columns = list(map(_column, texts))
        return Rows(keys, values, columns, self._lines, row_ends, lone, name_lines, gaps)

    def _keep(self, text: bytearray, after: Line | None) -> None:
        tail = [Line(1, bytes(each).rstrip(), 0, 0) for each in text[-_TAIL_BYTES:].split(b"\n")]
        rows = (self.dialect._replace(hint=None).split([line]) for line in reversed(tail))
        own = next(filter(None, rows), [Row(0, [])])[0].fields
        self.last_row = next(filter(None, reversed(self.comm.allgather(own))), [])
        if self.keeps_text:
            self._text = text
            lines = text.count(b"\n") + (text[-1:] not in b"\n")
            self._before = shares.running_totals(self.comm, lines)[self.comm.rank]
            self._before += after.number if after else 0

    def entries(self, columns: range, label: int | None, tests: Sequence[Condition]) -> Entries:
        # Empty cells at the end of a row are not counted.
        is_ragged = any(len(row.fields) < columns.stop for row in self.rows)
        may_end_early = is_ragged or (self.delimiter != BLANKS and "" in self.rows[0].fields[1:])
        where = [each.for_core() for each in tests]
        layout = core.io.MatrixLayout(
            self.delimiter, len(columns), columns.start, label is not None, may_end_early, where
        )
        parser = core.io.MatrixParser(layout, self.after.number if self.after else 0)
        self.source.feed(parser, self.after.end if self.after else 0)
        offsets, places, labels, _, missing, _ = parser.finish(self.comm.handle())
        if any(re.search("[\ud800-\udfff]", heading) for heading in self.headings or ()):
            raise InputError("the header is not UTF-8; save the file so, or name its encoding")
        return Entries(offsets, places, list(labels), missing)

    def _spans(self, chosen: Mask) -> tuple[Ids, Ids]:
        breaks = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n")) + 1
        starts = np.concatenate(([0], breaks, [len(self._text)]))
        owners = np.searchsorted(self._lines, self._continued) - 1
        lengths = 1 + np.bincount(owners, minlength=len(self._lines))
        firsts = self._lines[chosen] - self._before - 1
        return starts[firsts], starts[firsts + lengths[chosen]]

    def lines_of(self, chosen: Mask) -> Iterator[bytes]:
        """Yield some of this rank's rows as the file has them, in UTF-8, each with a line end."""
        text, line_end = memoryview(self._text), b"\r\n" if b"\r\n" in self.source.head else b"\n"
        for start, end in zip(*(each.tolist() for each in self._spans(chosen)), strict=True):
            line = bytes(text[start:end])
            yield line if line.endswith(b"\n") else line + line_end

    def top(self) -> bytes:
        """Return the byte-order mark, Excel's hint and the header as the file has them."""
        head, mark = self.source.head, "\ufeff".encode()
        lines = filter(None, [self.dialect.hint, self._header and self._line(self._header)])
        texts = (head[line.start : line.end].removeprefix(mark) for line in lines)
        return b"".join([mark * head.startswith(mark), *texts])

    def columns(self, chosen: Mask, which: Sequence[int]) -> list[list[Any]]:
        cells: list[str] = []
        for line in self.lines_of(chosen):
            row = self.dialect.fields(line.rstrip(b"\r\n")) or []
            cells += row[: self.width] + [""] * (self.width - len(row))
        return [cells[i :: self.width] for i in which]
