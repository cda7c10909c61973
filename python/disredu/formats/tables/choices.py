"""What the user says about a table: its columns, its header, and which rows are edges."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from disredu.formats.tables.cells import value_of
from disredu.formats.tables.columns import Column
from disredu.formats.tables.headings import folded
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array, Ids, Mask, counted

# The two ends of an edge, each by a heading, a position, or several of them.
Columns: TypeAlias = str | Sequence[str | int | Sequence[str | int]]

_CONDITION = r"(.*?)\s*(<=|>=|==|!=|<|>|=)\s*([^<>=].*)"
_AND = r"(?i)\s+and\s+|\s*&&?\s+|&&"
_ABSOLUTE = r"abs(?:\((.*)\))?|\|(.*)\|"


class Condition(NamedTuple):
    """`column sign value`. The column is empty for the entries of a matrix."""

    column: str
    sign: str
    text: str
    is_absolute: bool

    @property
    def number(self) -> float | None:
        return None if self.text[0] in "'\"" else value_of(self.text)

    def _outcomes(self) -> tuple[bool, bool, bool]:
        """Whether it holds below, at and above its value."""
        if self.sign == "!=":
            return True, False, True
        return "<" in self.sign, "=" in self.sign, ">" in self.sign

    def for_core(self, column: int = 0) -> core.io.Condition:
        text = _unquoted(self.text)
        return core.io.Condition(column, *self._outcomes(), self.is_absolute, self.number, text)

    def holds(self, numbers: Array) -> Mask:
        """Return where it holds among numbers. A float32 is compared in its own precision."""
        if (number := self.number) is None:
            raise InputError(f"where: {self.text!r} is not a number")
        if_below, if_equal, if_above = self._outcomes()
        numbers = np.abs(numbers) if self.is_absolute else numbers
        if numbers.dtype.kind == "c" and if_below != if_above:
            raise InputError("where: complex entries have no order; write it like 'abs>0.5'")
        with np.errstate(over="ignore"):
            met: Mask = (numbers < number) & if_below | (numbers > number) & if_above
            met |= (numbers == number) & if_equal
        return met

    def test(self, column: Column, lines: Ids) -> tuple[Mask, int]:
        """Return where it holds in a typed column, and how many values are missing there."""
        is_text = column.is_text() if self.number is not None else ~column.gaps
        is_number, met = ~(column.gaps | is_text), np.zeros(len(lines), bool)
        if is_number.any():
            numbers = column.take(is_number).numbers(self.column or "entry", lines[is_number])
            met[is_number] = self.holds(numbers.values)
        texts = column.take(is_text).texts()
        met[is_text], missing = core.io.admitted(self.for_core(), texts, lines[is_text])
        return met, missing + int(column.gaps.sum())


NONZERO = Condition("", "!=", "0", False)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"`" else text


def _condition(text: str) -> Condition:
    if not (match := re.fullmatch(_CONDITION, text.strip())):
        raise InputError(
            f"where must be like 'score>0.5', or '>0.5' for a matrix, not {text!r}; "
            "a shell needs the quotes"
        )
    column, sign, value = match.groups()
    if absolute := re.fullmatch(_ABSOLUTE, column):
        column = (absolute[1] or absolute[2] or "").strip()
    condition = Condition(_unquoted(column), sign, value, bool(absolute))
    if condition.number is None and (absolute or sign[0] in "<>" or re.search("[<>=]", value)):
        raise InputError(f"where: {value!r} is not a number; join conditions with 'and'")
    if condition.number is not None and not math.isfinite(condition.number):
        raise InputError(f"where: {value!r} is not a finite number")
    return condition


@dataclass(frozen=True)
class Choices:
    """The options `columns`, `header`, `where` and `default_weight`, and if `vertices` is given."""

    columns: tuple[Any, Any] | None = None
    header: bool | None = None
    where: str | None = None
    conditions: tuple[Condition, ...] = ()
    has_list: bool = False
    default_weight: float | None = field(default=None, compare=False)

    @classmethod
    def of(
        cls,
        columns: Any = None,
        header: Any = None,
        where: Any = None,
        has_list: bool = False,
        default_weight: float | None = None,
    ) -> Choices:
        if isinstance(columns, str):
            columns = [_unquoted(name.strip()) for name in columns.split(",")]
        if columns is not None and (not hasattr(columns, "__len__") or len(columns) != 2):
            raise InputError(
                f"columns must name two columns, as in 'A,B' or '1,3', not {columns!r}"
            )
        if not isinstance(header, bool | np.bool_ | None):
            raise InputError(f"header must be True or False, not {header!r}")
        if not isinstance(where, str | None):
            raise InputError(f"where must be text such as 'score>0.5', not {type(where).__name__}")
        parts = [] if where is None else re.split(_AND, where)
        return cls(
            None if columns is None else tuple(columns),
            None if header is None else bool(header),
            where,
            tuple(map(_condition, parts)),
            has_list,
            default_weight,
        )

    @property
    def names(self) -> list[Any]:
        """The columns that it names."""
        ends = (end if isinstance(end, tuple | list) else [end] for end in self.columns or ())
        return [*itertools.chain(*ends), *(each.column for each in self.conditions if each.column)]

    @property
    def part_count(self) -> int:
        """How many columns an id has, where there are no headings to ask."""
        return len(_parts(self.columns[0], ())) if self.columns else 1

    def find_ends(self, header: Sequence[str] | None, width: int) -> tuple[int, ...]:
        """Return the columns of the first vertex, then as many of the second."""
        first, second = (
            [find_column(part, header, width) for part in _parts(end, header or ())]
            for end in self.columns or ()
        )
        if len(first) != len(second) or not first:
            raise InputError(
                f"--columns gives one vertex {counted(len(first), 'column')} and the other "
                f"{len(second)}; write it like FID1+IID1,FID2+IID2"
            )
        if first == second:
            raise InputError("--columns names one column twice")
        return *first, *second

    @property
    def is_for_matrix(self) -> bool:
        return bool(self.conditions) and not any(each.column for each in self.conditions)

    def require_entries(self, what: str, labels: Sequence[str] = ()) -> None:
        """Refuse conditions on columns. One name that is no label may stand for the entries."""
        names = {each.column for each in self.conditions} - {""}
        if len(names) > 1 or any(name.isdecimal() or name in labels for name in names):
            tests = (
                f"{'abs' * each.is_absolute}{each.sign}{each.text}" for each in self.conditions
            )
            raise InputError(
                f"{what} has entries, not columns; write where as {' and '.join(tests)!r}"
            )

    def require_unused(self, what: str, *, takes_where: bool = False) -> None:
        """Refuse them for an input that is no table."""
        if takes_where:
            self.require_entries(what)
        given = {"columns": self.columns, "header": self.header, "vertices": self.has_list or None}
        for name, value in (given if takes_where else given | {"where": self.where}).items():
            if value is not None:
                raise InputError(f"--{name} (in Python, {name}=) has no meaning for {what}")


def _parts(end: Any, header: Sequence[str]) -> list[Any]:
    """`FID+IID` and ("FID", "IID") are two columns, unless one has that heading."""
    if folded(str(end)) in map(folded, header):
        return [end]
    if isinstance(end, tuple | list):
        return list(end)
    parts = [part.strip() for part in end.split("+")] if isinstance(end, str) else []
    return parts if len(parts) > 1 and all(parts) else [end]


def has_headings(names: Sequence[Any], row: Sequence[str]) -> bool:
    """Tell whether a row has each of these names that is no position, and there is one."""
    parts = (str(part) for name in names for part in _parts(name, row))
    wanted = {folded(part) for part in parts if not part.isdecimal()}
    return bool(wanted) and wanted <= set(map(folded, row))


def reported_ends(ends: Sequence[int], header: Sequence[str] | None) -> tuple[str | int, ...]:
    """Return the two as the report has them: by heading, or else by position from 1."""
    names = [header[i] if header and i < len(header) and header[i] else i + 1 for i in ends]
    halves = names[: len(ends) // 2], names[len(ends) // 2 :]
    return tuple(names if len(ends) == 2 else ("+".join(map(str, half)) for half in halves))


def find_column(name: Any, header: Sequence[str] | None, width: int) -> int:
    """Return the column with that heading, or else at that position from 1."""
    text, headings = str(name), list(header or ())
    is_position = isinstance(name, int | np.integer) or (text.isdecimal() and text not in headings)
    if is_position and 1 <= int(name) <= width:
        return int(name) - 1
    for fold in () if is_position else (str, str.casefold, folded):
        found = [i for i, heading in enumerate(headings) if fold(heading) == fold(text)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are called {text!r}; give a position from 1")
        if found:
            return found[0]
    known = f"{', '.join(map(repr, headings[:30]))}, or " if headings else "without a header, "
    raise InputError(f"there is no column {text!r}; the columns are {known}1 to {width}")
