"""What edge lists, weight files and solution files share: rows of fields."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from disredu.formats.files.source import Line, Source
from disredu.graph.labels import spells_integer
from disredu.graph.weights import Weights
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Ids

BLANKS = " "
# No line holds it, so the whole line is one field.
NO_DELIMITER = "\n"
DELIMITERS = ("\t", ";", ",", "|", BLANKS)
MAX_TITLE_ROWS = 20
MISSING_VALUES = {"na", "n/a", "nan", "null", "none", "#n/a", "<na>", "\\n", "-", "?"}
TRUTH_VALUES = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}

_DELIMITER_HINT = rb'(?i)"?sep=(.)"?'
_IN_BRACKETS = rb"""\s*[(\[]+('[^']*'|"[^"]*"|[^'"()\[\]])*[)\]]+,?"""
# Padded ids, integers, and what may be a thousands separator.
_NOT_A_FLOAT = r"-?(0\d.*|\d+|[1-9]\d{0,2}\.\d{3})"
_SAMPLE_ROWS = 200
_WHOLE_FLOAT = r"-?\d{1,18}(\.\d{0,30})?([eE]\+?\d{1,2})?"


def is_number(field: str) -> bool:
    """Tell whether a field is a number. The words nan and inf are not."""
    return any(map(str.isdigit, field[:8])) and core.io.is_number(field.encode(errors="replace"))


def is_missing(field: str) -> bool:
    """Tell whether a field is empty, a word such as NA, or a spreadsheet's error."""
    is_error = field[:1] == "#" and core.io.starts_with_cell_error(field.encode(errors="replace"))
    return not field or is_error or field.lower() in MISSING_VALUES


def is_beyond_numbers(field: str) -> bool:
    """Tell whether a field is a float that is not finite."""
    return bool(re.fullmatch(r"[-+]?(inf|infinity|nan)", field.lower()))


def value_of(field: str) -> float | None:
    """Return the number that a field stands for, with true and false as 1 and 0."""
    if is_number(field):
        return float(field.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    return TRUTH_VALUES.get(field.lower())


class Row(NamedTuple):
    """A line and its fields."""

    line: Line
    fields: list[str]

    def encoded(self) -> list[bytes]:
        """Return the fields as the file has them."""
        return [text.encode(errors="surrogateescape") for text in self.fields]

    def has_numbers(self, columns: Sequence[int]) -> bool:
        """Tell whether all of these columns hold a number."""
        return all(i < len(self.fields) and is_number(self.fields[i]) for i in columns)


def split(
    lines: Sequence[Line],
    delimiter: str,
    in_brackets: bool = False,
    most_bytes: int | None = 1 << 16,
) -> list[Row]:
    """Return the lines that have fields. One that cannot be split is a single field."""
    rows = []
    for line in lines:
        fields = core.io.split_fields(line.text[:most_bytes], delimiter, in_brackets)
        texts = [line.text] if fields is None else fields
        if texts:
            rows.append(Row(line, [text.decode(errors="surrogateescape") for text in texts]))
    return rows


def body_of(rows: Sequence[Row]) -> Sequence[Row]:
    """Return the later rows, which are past any title."""
    return rows[min(len(rows) // 2, MAX_TITLE_ROWS) :]


def usual_width(rows: Sequence[Row]) -> int:
    """Return the most common number of fields; of two, that of the later row."""
    widths = Counter(len(row.fields) for row in reversed(body_of(rows)))
    return widths.most_common(1)[0][0] if widths else 0


def first_column(rows: Sequence[Row]) -> int:
    """Return the first column that is not empty throughout."""
    return min((next(i for i, text in enumerate(row.fields) if text) for row in rows), default=0)


def _outer_delimiter(lines: Sequence[Line], found: str, candidates: Sequence[str]) -> str:
    """In `job,others` above `a,b;c`, the comma separates the columns and the semicolon a list."""
    if all(len(row.fields) > 1 for row in split(lines, found)):
        return found
    for other in (each for each in candidates if each not in (found, BLANKS)):
        rows = split(lines, other)
        is_even = len({len(row.fields) for row in rows}) == 1 and len(rows[0].fields) > 1
        if is_even and not any(found in row.fields[0] for row in rows):
            return other
    return found


def _choose_delimiter(lines: Sequence[Line], candidates: Sequence[str]) -> str:
    bodies = {delimiter: body_of(split(lines, delimiter)) for delimiter in candidates}
    # A comma in rows that all end in a semicolon is a decimal mark.
    if ";" in bodies and lines and all(line.text.endswith(b";") for line in lines):
        return ";"
    # Commas in a third column do not make `a b 0,5` or `a b {'x': 1, 'y': 2}` a CSV row.
    for delimiter, rows in bodies.items():
        start = first_column(rows)
        numeric = sum(row.has_numbers((start, start + 1)) for row in rows)
        mixes_blanks = delimiter == "\t" and any(len(row.fields) == 1 for row in rows)
        if 2 * numeric > len(rows) and not (mixes_blanks and BLANKS in candidates):
            return delimiter
    is_spaced = BLANKS in candidates and all(
        re.match(rb"\s*[^\s,;]+ +[^\s,;]+ +(\{|-?\d+,\d+\s*$)", row.line.text)
        for row in bodies[BLANKS]
    )
    for delimiter, rows in bodies.items():
        is_split = rows and 2 * sum(len(row.fields) > 1 for row in rows) >= len(rows)
        if is_split and (delimiter == BLANKS or not is_spaced):
            return _outer_delimiter(lines, delimiter, candidates)
    # One column, perhaps with empty ones after it.
    endings = {chr(line.text[-1]) for line in lines}
    return next((delimiter for delimiter in candidates if delimiter in endings), NO_DELIMITER)


class Sample(NamedTuple):
    """The first rows of a table, and the line `sep=;` if Excel's hint is there."""

    delimiter: str
    rows: list[Row]
    hint: Line | None = None
    in_brackets: bool = False


def _printed_tuples(lines: Sequence[Line]) -> Sample | None:
    if not lines or not all(re.fullmatch(_IN_BRACKETS, line.text) for line in lines):
        return None
    delimiter = "," if b"," in lines[0].text.rstrip(b",") else BLANKS
    return Sample(delimiter, split(lines, delimiter, in_brackets=True), in_brackets=True)


def sample_edges(source: Source, candidates: Sequence[str]) -> Sample:
    """Like `sample`, for a table whose rows may also be printed tuples."""
    printed = None if source.container else _printed_tuples(source.rows[:_SAMPLE_ROWS])
    return printed or Sample(*sample(source, candidates))


def sample(
    source: Source, candidates: Sequence[str] = DELIMITERS
) -> tuple[str, list[Row], Line | None]:
    """Return the delimiter, the first rows, and the line `sep=;` if Excel's hint is there."""
    lines = source.rows[:_SAMPLE_ROWS]
    if lines and (hint := re.fullmatch(_DELIMITER_HINT, lines[0].text)) and hint[1].isascii():
        return hint[1].decode(), split(lines[1:], hint[1].decode()), lines[0]
    delimiter = _choose_delimiter(lines, candidates)
    return delimiter, split(lines, delimiter), None


@dataclass
class Table:
    """One rank's rows; see Table in cpp/io/table_parser.hpp."""

    keys: core.io.Keys
    values: Weights
    lines: Ids
    name_lines: Ids
    doubtful_comment: tuple[int, str] | None
    lone_pairs: Ids
    half_row: tuple[int, str] | None
    last_row_line: int
    missing_values: int
    row_ends: Ids


def read_table(source: Source, layout: core.io.TableLayout, after: Line | None) -> Table:
    """Collective. Parse the lines that follow `after`, or all."""
    parser = core.io.TableParser(layout, after.number if after else 0)
    source.feed(parser, after.end if after else 0)
    found = parser.finish(source.comm.handle())
    return Table(found[0], Weights(*found[1]), *found[2:])


def occurring(comm: Ranks, keys: core.io.Keys, texts: set[str]) -> set[str]:
    """Collective. Return those of the texts that are keys on some rank."""
    numbers = np.array([int(t) for t in texts if spells_integer(t)], int)
    own = {*texts.intersection(keys.names()), *map(str, numbers[np.isin(numbers, keys.codes())])}
    return set().union(*comm.allgather(own))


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


def with_numbers_for_names(keys: core.io.Keys, numbers: list[int]) -> core.io.Keys:
    """Return the keys with each name replaced by its entry in `numbers`."""
    codes = keys.codes()
    is_name = codes >= core.io.Keys.FIRST_NAME
    codes[is_name] = np.array(numbers, np.int64)[codes[is_name] - core.io.Keys.FIRST_NAME]
    return core.io.Keys.of_integers(codes)


def floats_as_integers(comm: Ranks, keys: core.io.Keys) -> core.io.Keys:
    """Collective. Undo the `7.0` of a float column, if all keys are whole numbers."""
    if not comm.allreduce(keys.name_count):
        return keys
    numbers = []
    for name in keys.names():
        if (value := _whole_value(name)) is None:
            break
        numbers.append(value)
    all_whole = comm.allreduce(len(numbers) == keys.name_count, op=MPI.LAND)
    return with_numbers_for_names(keys, numbers) if all_whole else keys
