"""Which of the first rows of a table that people wrote are titles, and which is its header."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from disredu.formats.tables.cells import Cells, is_missing, is_number, is_word
from disredu.formats.tables.choices import has_headings

BLANKS = " "
# No line holds it, so the whole line is one field.
NO_DELIMITER = "\n"
DELIMITERS = ("\t", ";", ",", "|", BLANKS)
MOST_TITLE_ROWS = 20
SAMPLE_ROWS = 200


class Row(NamedTuple):
    """Its cells, without the empty ones at its end. A row that `is_apart` has a gap below it."""

    number: int
    fields: list[str]
    is_apart: bool = False


class Wish(NamedTuple):
    """What the flags and the role say about a table's form.

    Attributes:
        header: Whether it has one.
        names: The columns that flags name. A row that has those is the header.
        knows: Whether a row, above some others, has headings that the role recognises.
        is_ragged: Rows may have any length, so that none can be told from a title.
        has_shapes: The role needs a column of shapes, from the `layer` of this name if any.
        in_shares: Each rank shall read its own rows of a Parquet file.
    """

    header: bool | None = None
    names: Sequence[Any] = ()
    knows: Callable[[Sequence[str], Cells], bool] = lambda row, later: False
    delimiters: Sequence[str] = DELIMITERS
    is_ragged: bool = False
    has_shapes: bool = False
    layer: str | None = None
    in_shares: bool = False


class Start(NamedTuple):
    """`skipped` rows precede the data. The last of them is the `header`, if there is one."""

    skipped: int = 0
    header: Row | None = None


def body_of(rows: Sequence[Row]) -> Sequence[Row]:
    """Return the later rows, which are past any title."""
    return rows[min(len(rows) // 2, MOST_TITLE_ROWS) :]


def usual_width(rows: Sequence[Row]) -> int:
    """Return the most common number of fields; of two, that of the later row."""
    widths = Counter(len(row.fields) for row in reversed(body_of(rows)))
    return widths.most_common(1)[0][0] if widths else 0


def first_column(rows: Sequence[Row]) -> int:
    """Return the first column that is not empty throughout."""
    return min((next(i for i, text in enumerate(row.fields) if text) for row in rows), default=0)


def cells_in(rows: Sequence[Row], column: int) -> list[str]:
    return [row.fields[column] if column < len(row.fields) else "" for row in rows]


class Shape:
    """What the later rows of a table have in common, against which a first row is held."""

    def __init__(self, rows: Sequence[Row], is_spaced: bool) -> None:
        self._is_spaced = is_spaced
        self._width, self._start = usual_width(rows), first_column(rows)
        body = body_of(rows)[-MOST_TITLE_ROWS:]
        columns = {i: cells_in(body, i) for i in range(min(self._width, SAMPLE_ROWS))}
        self._value_columns = [
            i
            for i, cells in columns.items()
            if 10 * sum(map(is_word, cells)) <= len(cells) > 2 * sum(map(is_missing, cells))
        ]

    def _above_values(self, row: Row) -> list[str]:
        return [row.fields[i] for i in self._value_columns if i < len(row.fields)]

    def _is_misfit(self, row: Row) -> bool:
        is_narrow = len(list(filter(None, row.fields))) < min(2, self._width - self._start)
        return is_narrow or (self._is_spaced and len(row.fields) != self._width)

    def heads_values(self, row: Row) -> bool:
        """A word, and no number, stands above numbers. Or it is pandas' `,0,1`."""
        labels = row.fields[self._start + 1 :]
        if not row.fields[self._start] and labels == list(map(str, range(len(labels)))):
            return True
        words = list(filter(is_word, self._above_values(row)))
        has_word = bool(words) and (len(set(words)) > 1 or len(words) == 1)
        is_single = self._is_misfit(row) and (self._is_spaced or bool(row.fields[self._start]))
        return has_word and not is_single and not any(map(is_number, row.fields))

    def may_be_title(self, row: Row) -> bool:
        """It would be one, if a header followed."""
        words = list(filter(is_word, row.fields))
        has_values = any(map(is_number, self._above_values(row)))
        is_prose = any(" " in word or word.endswith(":") for word in words) and not has_values
        is_prose |= any(map(is_word, self._above_values(row)))
        return bool(words) and (self._is_misfit(row) or row.is_apart or is_prose)

    def is_title(self, row: Row) -> bool:
        """It cannot be a row of data."""
        if row.fields == [str(self._width - 1)] and self._width > 3:
            return True  # the count above a matrix
        if not self.may_be_title(row):
            return False
        if any(map(is_word, self._above_values(row))):
            return self._is_misfit(row) or row.is_apart
        return self._is_misfit(row) and (row.is_apart or " " in row.fields[self._start])


def find_start(rows: Sequence[Row], wish: Wish, is_spaced: bool = False) -> Start:
    """Work it out from the first rows. Between blanks, a row with more words is no row."""
    top = rows[:MOST_TITLE_ROWS] if wish.header is not False else ()
    for i, row in enumerate(top):
        if has_headings(wish.names, row.fields):
            return Start(i + 1, row)
    shape, start = Shape(rows, is_spaced), Start()
    for i, row in enumerate(top):
        later = [other.fields for other in rows[i + 1 :] if other.fields != row.fields]
        if wish.knows(row.fields, later):
            return Start(i + 1, row)
        if wish.is_ragged:
            if not row.is_apart:
                break
        elif later and shape.heads_values(row) and (start.header is None or start.header.is_apart):
            start = Start(i + 1, row)
        elif later and start == (i, None) and shape.is_title(row):
            start = Start(i + 1)
        elif not shape.may_be_title(row):
            break
    if wish.header and start.header is None and rows:
        return Start(start.skipped + 1, rows[start.skipped])
    return start
