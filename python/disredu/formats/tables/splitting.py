"""The first lines of a text as rows of fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from disredu.formats.files.source import Line, Source
from disredu.formats.tables.cells import is_number
from disredu.formats.tables.choices import has_headings
from disredu.formats.tables.layout import (
    BLANKS,
    MOST_TITLE_ROWS,
    NO_DELIMITER,
    SAMPLE_ROWS,
    Row,
    Wish,
    body_of,
    cells_in,
    first_column,
)
from disredu.runtime.mpi import core

_DELIMITER_HINT = rb'(?i)"?sep=(.)"?[,;\t]*'
_IN_BRACKETS = rb"""\s*[(\[]+('[^']*'|"[^"]*"|[^'"()\[\]])*[)\]]+,?"""
_TRIED_BYTES = 1 << 12


class Dialect(NamedTuple):
    """How lines fall into fields. Rows `in_brackets` are printed tuples. `hint` is `sep=;`."""

    delimiter: str
    in_brackets: bool = False
    hint: Line | None = None

    def fields(self, text: bytes) -> list[str] | None:
        """Return None if the text ends inside quotes."""
        found = core.io.split_fields(text, self.delimiter, self.in_brackets)
        return None if found is None else [each.decode(errors="surrogateescape") for each in found]

    def split(
        self, lines: Sequence[Line], count: int = SAMPLE_ROWS, *, marked: bool = False
    ) -> list[Row]:
        """Return the first rows, without comments unless `marked`. A quoted cell may span lines."""
        rows: list[Row] = []
        done = self.hint.number if self.hint else 0
        for i, line in enumerate(lines):
            if line.number <= done or (line.is_comment and not marked):
                continue
            text, fields = line.text, self.fields(line.text)
            for more in lines[i + 1 : i + MOST_TITLE_ROWS] if fields is None else ():
                text += b"\n" + more.text
                if (fields := self.fields(text)) is not None:
                    done = more.number
                    break
            if fields != []:
                rows.append(Row(line.number, fields or [line.text.decode(errors="replace")]))
            elif rows:
                rows[-1] = rows[-1]._replace(is_apart=True)
            if len(rows) > count:
                break
        return rows[:count]


def _by_shape(lines: Sequence[Line], candidates: Sequence[str]) -> str:
    tables = {each: Dialect(each).split(lines) for each in candidates}
    bodies = {each: body_of(rows) for each, rows in tables.items()}
    # A comma in rows that all end in a semicolon is a decimal mark.
    if ";" in bodies and lines and all(line.text.endswith(b";") for line in lines):
        return ";"
    # Commas in a third column do not make `a b 0,5` or `a b {'x': 1, 'y': 2}` a CSV row.
    for delimiter, rows in bodies.items():
        start = first_column(rows)
        pairs = zip(cells_in(rows, start), cells_in(rows, start + 1), strict=True)
        mixes_blanks = delimiter == "\t" and any(len(row.fields) == 1 for row in rows)
        is_numeric = 2 * sum(all(map(is_number, pair)) for pair in pairs) > len(rows)
        if is_numeric and not (mixes_blanks and BLANKS in candidates):
            return delimiter
    spaced = rb"\s*[^\s,;]+ +[^\s,;]+ +(\{|-?\d+,\d+\s*$)"
    if BLANKS in candidates and all(
        re.match(spaced, each.text) for each in lines[len(lines) // 2 :]
    ):
        return BLANKS
    splitting = [
        delimiter
        for delimiter, rows in bodies.items()
        if rows and 2 * sum(len(row.fields) > 1 for row in rows) >= len(rows)
    ]
    # In `job,others` above `a,b;c`, the comma separates the columns and the semicolon a list.
    even = [
        delimiter
        for delimiter in splitting
        if delimiter != BLANKS and len({len(row.fields) for row in tables[delimiter]}) == 1
    ]
    # One column may have empty ones after it.
    lasts = {chr(line.text[-1]) for line in lines if line.text}
    endings = [each for each in candidates if each in lasts]
    return next(iter(even + endings * (len(lasts) == 1) + splitting + endings), NO_DELIMITER)


def dialect_of(source: Source, wish: Wish) -> Dialect:
    """Return the one in which the columns that flags name are found, or that gives even rows."""
    lines = source.rows or [line for line in source.lines if line.is_attached]
    lines = [line._replace(text=line.text[:_TRIED_BYTES]) for line in lines[:SAMPLE_ROWS]]
    if lines and (hint := re.fullmatch(_DELIMITER_HINT, lines[0].text)) and hint[1].isascii():
        return Dialect(hint[1].decode(), hint=source.lines[lines[0].number - 1])
    if len(wish.delimiters) == 1:
        return Dialect(wish.delimiters[0])
    if lines and all(re.fullmatch(_IN_BRACKETS, line.text) for line in lines):
        return Dialect("," if b"," in lines[0].text.rstrip(b",") else BLANKS, in_brackets=True)
    unmarked = [line._replace(text=line.text.lstrip(b"#%")) for line in lines]
    chosen = _by_shape(unmarked, wish.delimiters)
    for delimiter in (NO_DELIMITER, chosen, *wish.delimiters) if wish.names else ():
        rows = Dialect(delimiter).split(lines, MOST_TITLE_ROWS)
        if any(has_headings(wish.names, row.fields) for row in rows):
            return Dialect(delimiter)
    return Dialect(chosen)
