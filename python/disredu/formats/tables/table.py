"""A table as every role sees it, whether it was a text, a sheet, a Parquet file or a frame."""

from __future__ import annotations

import abc
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from disredu.formats.tables.cells import is_sum, is_time
from disredu.formats.tables.choices import Condition, find_column
from disredu.formats.tables.columns import Column
from disredu.graph.labels import Labels, quoted, spells_integer
from disredu.graph.weights import Weights
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Ids, Mask

_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_LETTERS = 3, 12, 24
# Padded ids, integers, and what may be a thousands separator.
_NOT_A_FLOAT = r"-?(0\d.*|\d+|[1-9]\d{0,2}\.\d{3})"
_WHOLE_FLOAT = r"-?\d{1,18}(\.\d{0,30})?([eE]\+?\d{1,2})?"


class Naming(NamedTuple):
    """How a second file names a graph's vertices: in how many columns, and if one starts with #."""

    parts: int = 1
    has_marks: bool = False

    @classmethod
    def of(cls, comm: Ranks, labels: Labels) -> Naming:
        """Collective."""
        values = () if labels.values is None or labels.values.dtype != object else labels.values
        names = (str(each[0] if labels.parts > 1 else each) for each in values)
        return cls(labels.parts, bool(comm.allreduce(any(name[:1] in "#%" for name in names))))


class Schema(NamedTuple):
    """Which columns a role wants, and as what.

    Attributes:
        keys: Those of one vertex, or of a pair. A vertex has `parts` of them.
        listed: Each cell from this column on is a vertex too, or a list at `list_separators`.
        where: A column and its condition. Of a pair that fails one, only the vertices count.
        numbers: A column, and what a message calls its cells. `default` fills the first's gaps.
        texts: Columns that keep their cells as they are.
        marked: What a line of text is that starts with # or %, and has the shape of a row.
    """

    keys: Sequence[int] = ()
    parts: int = 1
    listed: int | None = None
    list_separators: str = ""
    where: Sequence[tuple[int, Condition]] = ()
    numbers: Sequence[tuple[int, str]] = ()
    default: float | None = None
    texts: Sequence[int] = ()
    marked: Literal["COMMENTS", "DOUBTFUL", "ROWS"] = "DOUBTFUL"


@dataclass
class Rows:
    """One rank's consecutive rows; see Table in cpp/io/table_parser.hpp."""

    keys: core.io.Keys
    numbers: list[Weights]
    texts: list[Column]
    lines: Ids
    row_ends: Ids
    lone_pairs: Ids
    name_lines: Ids
    missing_values: int

    def without_lone(self) -> core.io.Keys:
        """Return the keys, but for the pairs that only mention a vertex."""
        lone = np.concatenate([2 * self.lone_pairs, 2 * self.lone_pairs + 1])
        return self.keys.take(np.delete(np.arange(len(self.keys)), lone))


class Entries(NamedTuple):
    """One rank's consecutive rows of a matrix: the columns of its edges, and each row's label."""

    offsets: Ids
    columns: Ids
    labels: list[Any]
    missing_values: int


class Table(abc.ABC):
    """All ranks know the same of it, so they reach the same conclusions. Methods are collective.

    Attributes:
        headings: One for each column, which may be empty. They may come from a comment.
        own: The columns with data. `index` are those that name the rows, as pandas writes them.
        length: The number of rows, if it is known before they are read.
        is_written: People may have put titles, footers and slips into it.
        skipped: The cells of the header, and of any titles above it.
        last_row: The cells of the last row, once a table that `is_written` has been read.
    """

    comm: Ranks
    format: str
    headings: list[str] | None
    has_header: bool
    width: int
    own: list[int]
    index: list[int]
    length: int | None
    is_written: bool = True
    is_pivot: bool = False
    first_line: int | None = None
    skipped: Sequence[str] = ()
    last_row: Sequence[str] = ()

    @abc.abstractmethod
    def cells(self, column: int) -> list[str]:
        """Return a column of the first rows as text."""

    @abc.abstractmethod
    def read(self, schema: Schema) -> Rows:
        """Return all rows."""

    @abc.abstractmethod
    def entries(self, columns: range, label: int | None, tests: Sequence[Condition]) -> Entries:
        """Return which cells of these columns meet the tests."""

    @abc.abstractmethod
    def columns(self, chosen: Mask, which: Sequence[int]) -> list[list[Any]]:
        """Return some columns of some of this rank's rows. This is not collective."""

    def holds_times(self, column: int) -> bool:
        cells = self.cells(column)
        return 2 * sum(map(is_time, cells)) >= len(cells) > 0

    def find(self, name: Any) -> int:
        """Return the column with that heading, or at that position from 1."""
        return find_column(name, self.headings, self.width)

    def heading(self, column: int) -> str:
        return self.headings[column] if self.headings else ""

    def name(self, *columns: int) -> str:
        """Return columns as a flag names them."""
        return ",".join(self.heading(i) or str(i + 1) for i in columns)

    def refuse(self, cause: str) -> InputError:
        """Return an error that goes on to show the first rows as they were understood."""
        shown = range(min(self.width, _SHOWN_COLUMNS))
        top = [self.heading(i) or f"column {i + 1}" for i in shown]
        columns = [[top[i], *self.cells(i)[:_SHOWN_ROWS]] for i in shown]
        columns = [[text[:_SHOWN_LETTERS] for text in column] for column in columns]
        padded = [[text.ljust(max(map(len, column))) for text in column] for column in columns]
        lines = ["  " + " | ".join(row).rstrip() for row in zip(*padded, strict=True)]
        place = f"line {self.first_line}: " if self.first_line else ""
        listed = f"The columns are {', '.join(top)}" if self.headings else "There is no header"
        return InputError(
            "\n".join([f"{place}{cause}. {listed}. The first rows were understood as:", *lines])
        )

    def refuse_footer(self, rows: Rows) -> None:
        """Refuse a last row that is labelled as a sum, unless that label is a vertex elsewhere."""
        for label in filter(is_sum, [*self.last_row, " ".join(self.last_row)]):
            if occurrences(self.comm, rows.without_lone(), label) <= self.last_row.count(label):
                raise self.footer_error()
        for label in self.cells(self.own[0]) if self.own else ():
            if re.match(r"(?i)sub-?total\b", label):
                raise InputError(f"the row {quoted(label)} looks like a sum; remove it")

    def footer_error(self) -> InputError:
        return InputError(
            f"the last row, {quoted(', '.join(self.last_row))}, looks like a footer; remove it, or "
            "if it is data move it up"
        )


def occurrences(comm: Ranks, keys: core.io.Keys, *texts: str) -> int:
    """Collective. Return how often any of the texts is a key."""
    wanted = set(texts)
    codes = [core.io.Keys.FIRST_NAME + i for i, name in enumerate(keys.names()) if name in wanted]
    codes += map(int, filter(spells_integer, wanted))
    return int(comm.allreduce(int(np.isin(keys.codes(), np.array(codes, np.int64)).sum())))


def occurring(comm: Ranks, keys: core.io.Keys, texts: set[str]) -> set[str]:
    """Collective. Return those of the texts that are keys on some rank."""
    numbers = np.array([int(text) for text in texts if spells_integer(text)], int)
    own = {*texts.intersection(keys.names()), *map(str, numbers[np.isin(numbers, keys.codes())])}
    return set(itertools.chain(*comm.allgather(own)))


def _whole_value(name: str) -> int | None:
    """The value of `7.0`, `1e+05` or `7.000e+00`; not of `1.23457E+11`, which has lost digits."""
    if not re.fullmatch(_WHOLE_FLOAT, name, re.ASCII) or re.fullmatch(_NOT_A_FLOAT, name):
        return None
    mantissa, _, power = name.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = int(power or 0)
    if 0 < len(fraction) < shift or fraction[shift:].strip("0"):
        return None
    value = int(whole + fraction[:shift].ljust(shift, "0"))
    return value if abs(value) < 10**18 else None


def with_numbers_for_names(keys: core.io.Keys, numbers: Sequence[int | None]) -> core.io.Keys:
    """Return the keys with each name replaced by its entry in `numbers`."""
    codes = keys.codes()
    is_name = codes >= core.io.Keys.FIRST_NAME
    codes[is_name] = np.array(numbers, np.int64)[codes[is_name] - core.io.Keys.FIRST_NAME]
    return core.io.Keys.of_integers(codes)


def floats_as_integers(comm: Ranks, keys: core.io.Keys) -> core.io.Keys:
    """Collective. Undo the `7.0` of a float column, if all keys are whole numbers."""
    if not comm.allreduce(keys.name_count):
        return keys
    numbers = list(itertools.takewhile(lambda n: n is not None, map(_whole_value, keys.names())))
    all_whole = comm.allreduce(len(numbers) == keys.name_count, op=MPI.LAND)
    return with_numbers_for_names(keys, numbers) if all_whole else keys
