"""Where an edge list's data starts, and which columns hold the vertices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from disredu.formats.cells import columns
from disredu.formats.cells.choices import Choices, find_column, folded_heading
from disredu.formats.cells.evidence import (
    READ_LISTS,
    UnclearError,
    choose_ends,
    is_value,
    looks_like_edge,
    shared_ids,
)
from disredu.formats.cells.tables import (
    BLANKS,
    MAX_TITLE_ROWS,
    Row,
    body_of,
    first_column,
    is_beyond_numbers,
    is_missing,
    is_number,
    split,
    usual_width,
)
from disredu.formats.files.source import Line
from disredu.graph.labels import joined

_TITLE_ROWS_OF_ANY_SHAPE = 5


@dataclass
class EdgeLayout:
    """`skipped` rows precede the data; the last of them is the `header`, if there is one."""

    skipped: int = 0
    header: Row | None = None
    # One for each column. They may come from a comment, which is no header.
    headings: list[str] | None = None
    # The columns of the first vertex, then as many of the second.
    ends: tuple[int, ...] = (0, 1)
    # The column of each condition.
    tested: list[int] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    # A comment such as `#IID1 IID2` that is the header.
    commented_header: Line | None = None

    @property
    def parts(self) -> int:
        """How many columns an id has."""
        return len(self.ends) // 2

    def vertices(self, row: Row) -> list[str]:
        """Return the names in a row, as the parser joins them."""
        cells = [row.fields[i] for i in self.ends if i < len(row.fields)]
        return [joined(cells[i : i + self.parts]) for i in range(0, len(cells), self.parts)]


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
    is_telling = columns.vertex_column([stem]) is not None or any(
        map(columns.is_measure, row.fields)
    )
    return not alike and (bool(names) or (is_telling and len(stem) > 1))


def _heads_numbers(row: Row, later: Sequence[Row]) -> bool:
    """It has a word, and no number, above a column of numbers, dates or truth values."""
    if any(map(is_number, row.fields)):
        return False
    below = (
        [name for name in _names(later, [column]) if not is_missing(name)]
        for column, text in enumerate(row.fields)
        if not (is_missing(text) or is_beyond_numbers(text) or is_value(text))
    )
    return any(2 * len(cells) > len(later) and all(map(is_value, cells)) for cells in below)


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


def _told_header(rows: Sequence[Row], delimiter: str, choices: Choices) -> EdgeLayout | None:
    """The layout that `header`, or a heading in `columns` or `where`, settles."""
    if choices.header is False:
        return EdgeLayout()
    for index, row in enumerate(rows[:MAX_TITLE_ROWS] if choices.headings() else ()):
        wanted = set(map(folded_heading, choices.headings(row.fields)))
        if wanted <= set(map(folded_heading, row.fields)):
            return EdgeLayout(index + 1, row)
    if not choices.header or not rows:
        return None
    found = _find_header(rows, delimiter)
    index = found.skipped - (found.header is not None)
    return EdgeLayout(index + 1, rows[index], doubts=[] if found.header else found.doubts)


def _commented_row(above: Line | None, data: Sequence[Row], delimiter: str) -> Row | None:
    """`#FID1 IID1 ...` is a comment, but still says what the columns are."""
    if above is None or not above.is_comment:
        return None
    rows = split([above._replace(text=above.text.lstrip(b"#% \t"))], delimiter)
    fits = (
        rows
        and len(rows[0].fields) == usual_width(data)
        and not any(map(is_number, rows[0].fields))
    )
    return rows[0] if fits else None


def _starts_with_edge(rows: Sequence[Row]) -> bool:
    first, *later = (row.fields for row in rows)
    recurs = any(set(first) & set(fields) for fields in later)
    return not later or recurs or any(map(is_value, first)) or looks_like_edge(first, later)


def _commented_start(
    rows: Sequence[Row], above: Line | None, delimiter: str, choices: Choices
) -> EdgeLayout | None:
    """The layout if the header is the comment above the rows."""
    top = _commented_row(above, rows, delimiter)
    if above is None or top is None or _find_header(rows, delimiter).skipped:
        return None
    has_hash_names = any(text[:1] in ("#", "%") for row in (top, *rows) for text in row.fields)
    is_evident = not has_hash_names and (
        _is_known_header(top, rows)
        or (_heads_numbers(top, rows) and not _heads_numbers(rows[0], rows[1:]))
    )
    if is_evident or (choices.header and above.is_attached and _starts_with_edge(rows)):
        return EdgeLayout(headings=top.fields, commented_header=above)
    return None


def _refuse_header_of_vertices(layout: EdgeLayout, data: Sequence[Row]) -> None:
    """A first row like `ann,bob,unknown` stands above numbers too."""
    assert layout.header is not None
    words = [word for word in _names([layout.header], layout.ends) if not is_number(word)]
    names = _names([row for row in data if row.fields != layout.header.fields], layout.ends)
    if recurring := [word for word in words if word and word in names]:
        raise UnclearError(
            f"this may be a header, but {recurring[0]!r} is a vertex below it; pass --header or "
            "--no-header"
        )


def _refuse_lists(skipped: Sequence[Row], data: Sequence[Row]) -> None:
    """What was taken for a title names vertices that rows start with, or starts with one."""
    firsts, others = set(_names(data, [0])), {text for row in data for text in row.fields[1:]}
    for row in skipped:
        if set(row.fields) <= firsts | others or 2 * len(set(row.fields) & firsts) > len(
            row.fields
        ):
            raise UnclearError(f"the rows differ in length, as in an adjacency list; {READ_LISTS}")


def _row_name_shift(header: Row, data: Sequence[Row]) -> int:
    """R numbers its rows in a first column that has no heading."""
    is_wider = len(data) > 1 and usual_width(data) == len(header.fields) + 1
    row_names = _names(data, [0])
    if not is_wider or len(set(row_names)) < len(data) or not all(map(str.isdecimal, row_names)):
        return 0
    if data[0].line.text.lstrip().startswith(b'"'):
        return 1
    if row_names != [str(i + 1) for i in range(len(data))]:
        return 0
    if any(is_number(text) and not text.isdecimal() for text in _names(data, [2])):
        return 0
    raise header.line.refuse(
        "the header has one field fewer than the rows, so their first field may be a vertex or a "
        "row number; give every column a heading"
    )


def find_start(
    rows: Sequence[Row], above: Line | None, delimiter: str, choices: Choices
) -> EdgeLayout:
    """Work out only where the data starts."""
    return (
        _commented_start(rows, above, delimiter, choices)
        or _told_header(rows, delimiter, choices)
        or _find_header(rows, delimiter)
    )


def _find_ends(
    layout: EdgeLayout, data: Sequence[Row], start: int, choices: Choices, is_edge_list: bool
) -> None:
    width = max([len(layout.headings or ()), *(len(row.fields) for row in data)])
    if choices.is_for_matrix:
        raise UnclearError(
            "--where names no column, as for a matrix; write it like 'score>0.5' or '3>0.5', or "
            "pass --format matrix"
        )
    layout.tested = [
        find_column(each.column, layout.headings, width) for each in choices.conditions
    ]
    cells = [row.fields for row in data]
    if choices.columns is None:
        headings = layout.headings if layout.header or width > 2 else None
        layout.ends, doubt = choose_ends(
            headings, cells, start, layout.tested, is_edge_list=is_edge_list
        )
    else:
        layout.ends = choices.find_ends(layout.headings, width)
        doubt = shared_ids(layout.headings, cells, layout.ends)
    if doubt:
        layout.doubts.append(doubt)
    if layout.header and choices.header is None and not choices.headings():
        _refuse_header_of_vertices(layout, data)


def edge_layout(
    rows: Sequence[Row], above: Line | None, delimiter: str, choices: Choices, is_edge_list: bool
) -> EdgeLayout:
    """Work out the layout from the first rows, and the line `above` them."""
    layout = find_start(rows, above, delimiter, choices)
    data = rows[layout.skipped :]
    start = first_column(data)
    if layout.header is None:
        commented = _commented_row(above, data, delimiter)
        layout.headings = commented.fields if commented else None
    # Between blanks, headings may have spaces in them.
    elif delimiter != BLANKS or len(layout.header.fields) <= usual_width(data) or not data:
        shift = _row_name_shift(layout.header, data)
        layout.headings = [""] * shift + layout.header.fields
        start += shift
    try:
        if not is_edge_list and choices.columns is None and layout.header is None:
            _refuse_lists(rows[: layout.skipped], data)
        _find_ends(layout, data, start, choices, is_edge_list)
    except UnclearError as error:
        shown = data if layout.header else rows
        cause = error.shown(layout.headings, [row.fields for row in shown])
        raise (layout.header or rows[0]).line.refuse(cause) from None
    return layout
