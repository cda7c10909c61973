"""Dates and times in any spelling or type, as exact counts of one unit."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.tables.cells import is_number
from disredu.formats.tables.columns import Column
from disredu.graph.labels import quoted
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask

_SECOND = 10**9
_EPOCH = datetime.datetime(1970, 1, 1)
_DAY_AND_MONTH = r"(?<![\d:])(?<!\d[-/.])(\d\d?)[-/.](\d\d?)[-/.]\d{4}"
_NAIVE, _ZONED, _SPAN = "has no time zone", "has a time zone", "has no date"


class _Times(NamedTuple):
    """`kinds` has the first line of each kind of time."""

    seconds: Ids
    nanoseconds: Ids
    kinds: dict[str, int]


def nanoseconds_in(span: Any) -> int:
    """Return the length of any library's timedelta."""
    span = np.timedelta64(span.to_timedelta64() if hasattr(span, "to_timedelta64") else span)
    unit, count = np.datetime_data(span.dtype)
    if unit in ("Y", "M", "generic") or np.isnat(span):
        raise InputError(f"{span!r} has no fixed length")
    step = np.timedelta64(count, unit) // np.timedelta64(1, "ns")  # type: ignore[call-overload]
    return int(span.astype(np.int64)) * int(step)


def _of_object(cell: Any) -> tuple[int, str]:
    """Return its nanoseconds, and its kind."""
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return nanoseconds_in(cell), _SPAN
    if isinstance(cell, np.datetime64):
        return nanoseconds_in(cell - np.datetime64("1970-01-01")), _NAIVE
    if isinstance(cell, datetime.time) and cell.tzinfo is None:
        return nanoseconds_in(datetime.datetime.combine(_EPOCH, cell) - _EPOCH), _SPAN
    if not isinstance(cell, datetime.date):
        raise ValueError("stands among times, but is none")
    if not isinstance(cell, datetime.datetime):
        cell = datetime.datetime.combine(cell, datetime.time())
    epoch = _EPOCH.replace(tzinfo=cell.tzinfo and datetime.UTC)
    return nanoseconds_in(cell - epoch), _ZONED if cell.tzinfo else _NAIVE


def _offset(name: str | None, seconds: int | None) -> int | None:
    if name and seconds is None:
        raise ValueError(f"{name} may stand for several zones")
    return seconds


def _of_text(text: str, is_day_first: bool) -> tuple[int, str]:
    from dateutil import parser

    if is_number(text):
        raise ValueError("is a number among dates, as a spreadsheet's day number is")
    # dateutil would flip the sign in GMT+2, as POSIX does.
    plain = re.sub(r"(UTC|GMT)(?=[-+]\d)", "", text)
    options = {
        "tzinfos": _offset,
        "dayfirst": is_day_first and bool(re.search(_DAY_AND_MONTH, text)),
    }
    try:
        # What the text leaves out differs between the two.
        first, second = (
            parser.parse(plain, default=each, **options)
            for each in (_EPOCH, datetime.datetime(1972, 3, 3))
        )
    except (ValueError, OverflowError) as error:
        raise ValueError(f"is not a time ({error})") from None
    if first == second and re.search(r"\d{4}", text):
        return _of_object(first)
    if first.date() == _EPOCH.date() and ":" in text and first.tzinfo is None:
        return _of_object(first.time())
    raise ValueError("is not a whole date with four digits for its year")


def _is_day_first(comm: Ranks, texts: Sequence[str]) -> bool:
    """Collective. Some date must rule out one order, and none the other."""
    found = [match for text in texts if (match := re.search(_DAY_AND_MONTH, text))]
    examples = (
        next((match[0] for match in found if test(int(match[1]), int(match[2]))), "")
        for test in (lambda a, _: a > 12, lambda _, b: b > 12, lambda a, b: a != b)
    )
    day_first, month_first, either = (max(comm.allgather(each)) for each in examples)
    if either and bool(day_first) == bool(month_first):
        raise InputError(
            f"in dates like {quoted(either)}, day and month could be either; write the year "
            "first, as in 2024-03-01"
        )
    return bool(day_first)


def _of_array(column: Column, lines: Ids) -> _Times:
    values = column.values
    seconds = values.astype(f"{values.dtype.kind}8[s]")
    rest = (values - seconds).astype("m8[ns]").astype(np.int64)
    kind = _SPAN if values.dtype.kind == "m" else _ZONED if column.is_zoned else _NAIVE
    return _Times(seconds.astype(np.int64), rest, {kind: int(lines[0])} if len(lines) else {})


def _of_cells(
    column: Column, lines: Ids, is_text: Mask, rests: core.io.Keys, is_day_first: bool
) -> _Times:
    """Each distinct rest of a text is parsed once, and each object."""
    distinct = [*rests.names(), *column.values[~is_text].tolist()]
    places = np.zeros(len(lines), np.int64)
    places[is_text] = rests.codes() - core.io.Keys.FIRST_NAME
    places[~is_text] = np.arange(rests.name_count, len(distinct))
    firsts = np.unique(places, return_index=True)[1]
    parts = np.zeros((2, len(distinct)), np.int64)
    kinds: dict[str, int] = {}
    for i, (cell, row) in enumerate(zip(distinct, firsts, strict=True)):
        try:
            count, kind = (
                _of_text(cell, is_day_first) if isinstance(cell, str) else _of_object(cell)
            )
        except ValueError as error:
            raise InputError(f"line {lines[row]}: {quoted(column.values[row])} {error}") from None
        parts[:, i] = divmod(count, _SECOND)
        kinds.setdefault(kind, int(lines[row]))
    return _Times(parts[0, places], parts[1, places], kinds)


def ticks_of(comm: Ranks, columns: Sequence[Column], lines: Ids) -> tuple[list[Array], int]:
    """Collective. Return whole numbers, which may pass 64 bits, and their unit in nanoseconds."""
    with agreed(comm):
        for column in (each for each in columns if each.gaps.any()):
            raise InputError(f"line {lines[column.gaps.argmax()]}: a time is missing")
        masks = [column.is_text() for column in columns]
        texts = (each.values[mask].tolist() for each, mask in zip(columns, masks, strict=True))
        clocks = [core.io.split_clocks(core.io.Keys.of_names(each)) for each in texts]
    is_day_first = _is_day_first(comm, [name for rests, _ in clocks for name in rests.names()])
    times = []
    with agreed(comm):
        for column, is_text, (rests, within) in zip(columns, masks, clocks, strict=True):
            if column.values.dtype.kind in "mM":
                times.append(_of_array(column, lines))
                continue
            times.append(_of_cells(column, lines, is_text, rests, is_day_first))
            times[-1].nanoseconds[is_text] += within
    kinds: dict[str, int] = {}
    for each in (kinds for share in comm.allgather([t.kinds for t in times]) for kinds in share):
        kinds = each | kinds
    if len(kinds) > 1:
        (first, line), (second, other), *_ = sorted(kinds.items(), key=lambda item: item[1])
        raise InputError(f"line {line}: a time {first}, but one in line {other} {second}")
    unit = math.gcd(_SECOND, *(int(np.gcd.reduce(each.nanoseconds)) for each in times))
    unit = math.gcd(*comm.allgather(unit))
    most = comm.allreduce(max(int(np.abs(t.seconds).max(initial=0)) for t in times), op=MPI.MAX)
    dtype = np.int64 if most * (_SECOND // unit) < 2**62 else object
    return [
        t.seconds.astype(dtype) * (_SECOND // unit) + t.nanoseconds // unit for t in times
    ], unit
