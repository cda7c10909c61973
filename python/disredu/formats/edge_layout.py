"""Where an edge list's data starts, and which columns hold the vertices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from disredu.formats import columns
from disredu.formats.tables import (
    BLANKS,
    MAX_TITLE_ROWS,
    Row,
    body_of,
    first_column,
    is_number,
    usual_width,
)

_TITLE_ROWS_OF_ANY_SHAPE = 5


@dataclass
class EdgeLayout:
    """`skipped` rows precede the data; the last of them is the `header`, if there is one."""

    skipped: int = 0
    header: Row | None = None
    ends: tuple[int, int] = (0, 1)
    doubts: list[str] = field(default_factory=list)


def _names(rows: Sequence[Row], ends: Sequence[int]) -> list[str]:
    return [row.fields[i] for row in rows for i in ends if i < len(row.fields)]


def _is_numeric(rows: Sequence[Row], ends: Sequence[int]) -> bool:
    body = body_of(rows)
    return 2 * sum(row.has_numbers(ends) for row in body) > len(body)


def _is_known_header(row: Row, later: Sequence[Row]) -> bool:
    """Its words are those of a header, and do not occur as vertices."""
    named = columns.named_ends(row.fields)
    if not (ends := named or columns.twin_ends(row.fields)) or any(map(is_number, row.fields)):
        return False
    words = _names([row], ends)
    names = _names([other for other in later if other.fields != row.fields], ends)
    if set(words) & set(names):
        return False
    if named:
        return True
    # `v1,v2` heads numbers or cities, but is an edge above `v3,v4`.
    stem = words[0][:-1]
    alike = [n for n in names if (n.startswith(stem) if stem else len(n) == 1 and n.isalpha())]
    return not alike and (
        bool(names) or (columns.vertex_column([stem]) is not None and len(stem) > 1)
    )


def _heads_numbers(row: Row, later: Sequence[Row]) -> bool:
    """It has a word, and no number, above a column of numbers."""
    return (
        bool(later)
        and not any(map(is_number, row.fields))
        and any(
            text and all(other.has_numbers([column]) for other in later)
            for column, text in enumerate(row.fields)
        )
    )


def _count_titles(rows: Sequence[Row], delimiter: str) -> int:
    """The leading rows that cannot be edges, or that are the only text above numbers."""
    start, width = first_column(rows), usual_width(rows)
    ends = (start, start + 1)
    is_numeric = _is_numeric(rows, ends)
    for count, row in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        if all(is_number(text) for text in row.fields if text) or row.has_numbers(ends):
            return count
        is_misfit = len(row.fields) < start + 2 or (
            delimiter == BLANKS and len(row.fields) != width
        )
        if not is_misfit:
            words = _names([row], ends)
            others = [other for other in rows[count + 1 :] if other.fields != row.fields]
            has_number = len(row.fields) == width and any(map(is_number, words))
            if not is_numeric or has_number or set(words) & set(_names(others, ends)):
                return count
    return min(MAX_TITLE_ROWS, max(len(rows) - 1, 0))


def _find_header(rows: Sequence[Row], delimiter: str) -> EdgeLayout:
    titles = _count_titles(rows, delimiter)
    width = usual_width(rows)
    for index, row in enumerate(rows[: max(titles + 1, _TITLE_ROWS_OF_ANY_SHAPE)]):
        # Below rows that may be edges, only `source,target` is sure enough.
        is_sure = index <= titles or (
            columns.named_ends(row.fields) and row.fields not in [r.fields for r in rows[:index]]
        )
        if is_sure and _is_known_header(row, rows[index + 1 :]):
            return EdgeLayout(index + 1, row)
        if row.has_numbers([first_column(rows)]):
            break

    rest = rows[titles:]
    has_index = len(rest) > 1 and width > 2 and not rest[0].fields[0] and rest[1].fields[0] != ""
    if has_index or (rest and len(rest[0].fields) > 1 and _heads_numbers(rest[0], rest[1:])):
        return EdgeLayout(titles + 1, rest[0])
    layout = EdgeLayout(titles)
    if titles and len(rows[titles - 1].fields) == width:
        layout.header = rows[titles - 1]
    # A header of plain words above numbers is no surprise; any other skipped row might be data.
    unexplained = rows[: titles - (layout.header is not None)] if layout.header is None else []
    if layout.header is not None and not _heads_numbers(layout.header, rest):
        unexplained = [layout.header]
    layout.doubts = [
        f"skipped line {r.line.number}, {r.line.shown()}, as a title" for r in unexplained
    ]
    return layout


def _doubt_first_edge(data: Sequence[Row], ends: tuple[int, int]) -> list[str]:
    """An unknown header above names looks like an edge that touches no other."""
    names = _names(data[1:], ends)
    words = _names(data[:1], ends)
    if len(set(names)) == len(names) or set(words) & set(names) or any(map(is_number, words)):
        return []
    line = data[0].line
    return [
        f"read line {line.number}, {line.shown()}, as an edge; if it is a header, put # before it"
    ]


def _row_name_shift(header: Row, data: Sequence[Row]) -> int:
    """R numbers its rows in a first column that has no heading."""
    is_wider = len(data) > 1 and usual_width(data) == len(header.fields) + 1
    if not is_wider or any(row.fields[0] != str(i) for i, row in enumerate(data, 1)):
        return 0
    if data[0].line.text.lstrip().startswith(b'"'):
        return 1
    if any(is_number(text) and not text.isdecimal() for text in _names(data, [2])):
        return 0
    raise header.line.refuse(
        "the header has one field fewer than the rows, so their first field may be a vertex or a "
        "row number; give every column a heading"
    )


def edge_layout(rows: Sequence[Row], delimiter: str) -> EdgeLayout:
    """Work out the layout from the first rows."""
    layout = _find_header(rows, delimiter)
    data = rows[layout.skipped :]
    start = first_column(data)
    if layout.header is None:
        layout.ends = (start, start + 1)
        layout.doubts += _doubt_first_edge(data, layout.ends)
    elif delimiter == BLANKS and len(layout.header.fields) > usual_width(data):
        layout.ends = (0, 1)  # headings with spaces in them
    else:
        headings = layout.header.fields[start:]
        source, target = columns.edge_columns(headings)
        if columns.weight_column(headings[target : target + 1]) is not None:
            raise layout.header.line.refuse(
                f"the column {headings[target]!r} holds no vertices; weights go with --weights"
            )
        start += _row_name_shift(layout.header, data)
        layout.ends = (start + source, start + target)
    return layout
