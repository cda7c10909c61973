"""The cells of an xlsx file, as a spreadsheet program shows them."""

from __future__ import annotations

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional

# The parsers refuse it wherever they need its value; see cpp/io/fields.cpp.
UNCALCULATED = "#FORMULA!"
# A first sheet with fewer rows than this, and than a later one, may be a cover page.
_COVER_ROWS = 10
_MARKS = {
    "merges": rb"<(\w+:)?mergeCell\b",
    "formulas": rb"<(\w+:)?f[ >/]",
    "is_stale": rb'fullCalcOnLoad="(1|true)"',
}


def _marks(file: BinaryIO) -> set[str]:
    """What needs a slower way of reading."""
    found = set()
    with zipfile.ZipFile(file) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/(workbook|worksheets/[^/]*)\.xml", name):
                content = archive.read(name)
                found |= {mark for mark, pattern in _MARKS.items() if re.search(pattern, content)}
    return found


def _sheets(file: BinaryIO, **options: bool) -> list[Any]:
    with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
        book = optional("openpyxl", "a spreadsheet").load_workbook(file, **options)
    for sheet in book.worksheets if options["read_only"] else ():
        sheet.reset_dimensions()  # some writers state too small a size
    return list(book.worksheets)


def _formulas(sheet: Any) -> set[tuple[int, int]]:
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}


def _uncalculated(
    sheet: Any, formulas: set[tuple[int, int]], is_stale: bool
) -> set[tuple[int, int]]:
    """Some writers store no value for a formula. Others store 0, and ask for a recalculation."""
    values = {
        (i, j): cell.value if cell.data_type != "str" else cell.value or ""
        for i, row in enumerate(sheet.iter_rows(), 1)
        for j, cell in enumerate(row, 1)
        if (i, j) in formulas
    }
    if is_stale and all(value in (0, None) for value in values.values()):
        return formulas
    return {place for place in formulas if values.get(place) is None}


def _merged(sheet: Any) -> dict[tuple[int, int], tuple[int, int]]:
    """For each cell under another, that other. Text across columns is a title, and stays single."""
    return {
        place: (area.min_row, area.min_col)
        for area in sheet.merged_cells.ranges
        if area.min_col == area.max_col
        or not isinstance(sheet.cell(area.min_row, area.min_col).value, str)
        for place in area.cells
    }


def _first_rows(sheet: Any) -> list[tuple[Any, ...]]:
    rows = (row for row in sheet.iter_rows(values_only=True) if any(c is not None for c in row))
    return list(itertools.islice(rows, _COVER_ROWS))


def sheet_rows(file: BinaryIO) -> Iterator[list[Any]]:
    """Yield the rows of the first sheet that has any."""
    marks = _marks(file)
    sheets = _sheets(file, read_only="merges" not in marks, data_only=True)
    written = _sheets(file, read_only=True, data_only=False) if "formulas" in marks else sheets
    tops = list(map(_first_rows, written))
    if not (filled := [i for i, top in enumerate(tops) if top]):
        return
    sheet, top = sheets[filled[0]], tops[filled[0]]
    for rival in (i for i in filled[1:] if tops[i][0] == top[0] or len(tops[i]) > len(top)):
        raise InputError(
            f"the table may be the sheet {sheet.title!r}, or {sheets[rival].title!r}, or both; "
            "save it as a file of its own"
        )
    unknown = set()
    if "formulas" in marks:
        unknown = _uncalculated(sheet, _formulas(written[filled[0]]), "is_stale" in marks)
    merged = _merged(sheet) if "merges" in marks else {}

    def shown(place: tuple[int, int], value: Any) -> Any:
        if place in merged:
            place = merged[place]
            value = sheet.cell(*place).value
        return UNCALCULATED if place in unknown else value

    for i, row in enumerate(sheet.iter_rows(values_only=True), 1):
        yield [shown((i, j), value) for j, value in enumerate(row, 1)]
