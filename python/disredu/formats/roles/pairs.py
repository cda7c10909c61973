"""A table whose rows are edges. Flags, headings and shape choose its ends; values only refuse."""

from __future__ import annotations

import itertools
import shlex
from collections.abc import Sequence

from disredu.formats.labelled import Edges, text_parts
from disredu.formats.roles import pair_checks
from disredu.formats.tables import headings
from disredu.formats.tables.cells import (
    Cells,
    is_number,
    is_word,
    kind_of,
    list_separators,
)
from disredu.formats.tables.choices import Choices, reported_ends
from disredu.formats.tables.headings import Pair
from disredu.formats.tables.layout import BLANKS
from disredu.formats.tables.table import Schema, Table
from disredu.formats.tables.text import TextTable
from disredu.formats.tables.typed import TypedTable
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks

_READ_LISTS = "pass --format adjlist if a row lists a vertex and its neighbours"
# So many rising numbers are no chance.
_MANY_ROWS = 8


def heads_pairs(row: Sequence[str], later: Cells) -> bool:
    """Tell whether a row has the headings of two ends, which are not vertices below it."""
    if not (pairs := headings.vertex_pairs(row)) or any(map(is_number, row)):
        return False
    words = [row[i] for i in pairs[0]]
    names = [other[i] for other in later for i in pairs[0] if i < len(other)]
    if set(words) & set(names):
        return False
    if headings.named_ends(row) or any(map(headings.is_measure, row)):
        return True
    # `v1,v2` heads numbers or cities, but is an edge above `v3,v4`.
    if stem := words[0][:-1]:
        is_telling = bool(names) or headings.id_column([stem]) is not None
        return is_telling and not any(name.startswith(stem) for name in names)
    return bool(names) and not any(map(is_word, names))


def _unclear(table: Table, cause: str, *pairs: Sequence[int]) -> InputError:
    flags = " or ".join(f"--columns {shlex.quote(table.name(*pair))}" for pair in pairs[:3])
    return table.refuse(
        f"{cause}; to name the two columns of vertices, pass {flags} (in Python, columns=)"
    )


def _likely_pairs(table: Table, columns: Sequence[int]) -> list[Pair]:
    """For a message only: those that could be ends, with the most values in common first."""
    cells = {i: table.cells(i) for i in columns[:_MANY_ROWS] if i < table.width}
    kinds = {i: kind_of(each) for i, each in cells.items()}
    pairs = [
        (i, j)
        for i, j in itertools.combinations(cells, 2)
        if kinds[i] == kinds[j] in ("ids", "names")
    ]
    pairs.sort(key=lambda pair: -len(set(cells[pair[0]]) & set(cells[pair[1]])))
    return pairs or [(columns[0], columns[1])]


def _telling_index(table: Table) -> list[int]:
    """Integers with no name only say where the rows once stood, unless they come in pairs."""
    return [
        i
        for i in table.index
        if len(table.index) > 1
        or not headings.is_index(table.heading(i))
        or kind_of(table.cells(i)) not in ("ids", "nothing")
    ]


def _recognised(table: Table, columns: Sequence[int]) -> Pair | None:
    words = [table.heading(i) for i in columns]
    pairs = [(columns[i], columns[j]) for i, j in headings.vertex_pairs(words)]
    families = [pair for pair in pairs if headings.is_family(table.heading(pair[0]))]
    people = [pair for pair in pairs if pair not in families]
    if families and people:
        both = (
            table.name(*each).replace(",", "+") for each in zip(families[0], people[0], strict=True)
        )
        cause = f"for ids within families pass --columns {','.join(both)}"
        raise _unclear(table, cause, *people)
    if len(pairs) > 1:
        raise _unclear(table, "several pairs of columns may hold the vertices", *pairs)
    return pairs[0] if pairs else None


def _require_vertices(table: Table, pair: Pair, is_recognised: bool) -> None:
    first, second = (table.cells(i) for i in pair)
    kinds, do_meet = [kind_of(first), kind_of(second)], bool(set(first) & set(second))
    if "nothing" in kinds:
        return  # reading names the row
    opened = sum(cell.count("(") != cell.count(")") for cell in first)
    if table.is_written and (2 * opened > len(first) or first[0].count("[") > first[0].count("]")):
        cause = "the names seem to be parts of one in brackets; put double quotes around each"
        raise _unclear(table, cause, pair)
    if table.is_written and list_separators(first, second):
        cause = f"the column {table.name(pair[1])!r} holds a list in a cell; {_READ_LISTS}"
        raise _unclear(table, cause, pair)
    for column, kind in zip(pair, kinds, strict=True):
        is_measure = kind == "ids" and headings.is_measure(table.heading(column))
        if is_measure or not (kind in ("ids", "names") or (do_meet and kinds[0] == kinds[1])):
            what = "no vertices" if is_measure else f"{kind}, not vertices"
            cause = (
                f"the column {table.name(column)!r} holds {what}; a matrix needs --format matrix"
            )
            raise _unclear(table, cause, pair)
    if kinds[0] != kinds[1] and not (do_meet or is_recognised):
        raise _unclear(table, f"one column holds {kinds[0]} and the other {kinds[1]}", pair)


def _counts_rows(cells: Sequence[str]) -> bool:
    """Like 1, 2, 3, also after its table was filtered."""
    if len(cells) < 2 or not all(cell.isascii() and cell.isdecimal() for cell in cells):
        return False
    steps = {int(b[:18]) - int(a[:18]) for a, b in itertools.pairwise(cells)}
    return steps == {1} or (len(cells) >= _MANY_ROWS and min(steps) > 0)


def _require_edge_list(table: Table, columns: Sequence[int]) -> None:
    """With no headings, what follows the two ends must be values, and no better a pair."""
    first, second, third = (table.cells(i) for i in columns[:3])
    kinds = [kind_of(table.cells(i)) for i in columns[:_MANY_ROWS]]
    if "names" in kinds[2:] or (kinds[0] != kinds[1] and kinds[2] in kinds[:2]):
        cause = f"more than two columns may hold vertices; {_READ_LISTS}"
        raise _unclear(table, cause, *_likely_pairs(table, columns))
    if kind_of(third) != "ids":
        return
    if len(columns) > 3 and len(first) > 1 and first == second:
        raise _unclear(table, "the first two columns are equal", (columns[1], columns[3]))
    own, theirs = len(set(first) & set(second)), len(set(second) & set(third))
    has_loops = any(map(str.__eq__, first, second))
    has_hubs = len(set(second)) < len(second) >= _MANY_ROWS
    is_path = _counts_rows(second) and not has_loops
    is_rival = theirs > own or (theirs > 0 and (has_loops or has_hubs))
    if len(first) > 2 and _counts_rows(first) and is_rival and not is_path:
        raise _unclear(table, "the first column may count the rows", columns[:2], columns[1:3])


def _find_ends(table: Table, choices: Choices, is_edge_list: bool) -> tuple[int, ...]:
    if choices.is_for_matrix:
        raise table.refuse(
            "--where names no column, but this is no square matrix; write it like 'score>0.5' or "
            "'3>0.5'"
        )
    if choices.columns is not None:
        return choices.find_ends(table.headings, table.width)
    columns = _telling_index(table) + table.own
    if len(columns) < 2:
        raise table.refuse("a row has one field, not two; an adjacency list needs --format adjlist")
    pair = _recognised(table, table.own) or _recognised(table, columns)
    is_named = any(map(table.heading, columns))
    if not pair and len(columns) > 2 and is_named:
        cause = "the headings do not say which columns hold the vertices"
        raise _unclear(table, cause, *_likely_pairs(table, columns))
    ends = pair or (columns[0], columns[1])
    if not is_edge_list:
        if not pair and len(columns) > 2:
            _require_edge_list(table, columns)
        _require_vertices(table, ends, pair is not None)
    return ends


def _allow_more_fields(table: TextTable, ends: Sequence[int], is_told: bool) -> None:
    """Numbers do not fall apart, so a longer row has only more to say, or lists neighbours."""
    layout, widths = table.layout, [len(row.fields) for row in table.rows]
    if not all(is_number(cell) for i in ends for cell in table.cells(i)):
        layout.max_fields = max(layout.max_fields, table.width * table.has_header)
        return
    if is_told or table.headings:
        layout.min_fields, layout.max_fields = 0, 2**63
        return
    layout.min_fields, layout.max_fields = 0, max(3, *widths)
    cells = [cell for row in table.rows for cell in row.fields]
    odd = next((row for row in table.rows if len(row.fields) != widths[0]), None)
    is_listed = max(widths) > 3 or set(cells) == {*table.cells(ends[0]), *table.cells(ends[1])}
    if odd and max(widths) > 2 and is_listed and all(map(str.isdecimal, cells)):
        raise InputError(
            f"line {odd.number}: {len(odd.fields)} numbers where the first row has {widths[0]}, as "
            f"in an adjacency list; {_READ_LISTS}, and to take the first two of each row as an "
            "edge pass --format edgelist"
        )


def schema_of_pairs(table: Table, choices: Choices, is_edge_list: bool = False) -> Schema:
    """Collective. `is_edge_list` says that the user wants each row taken at face value."""
    ends = _find_ends(table, choices, is_edge_list)
    where = [(table.find(each.column), each) for each in choices.conditions]
    cells = [cell for i in ends for cell in table.cells(i)]
    has_marks = any(cell[:1] in ("#", "%") for cell in cells)
    if table.is_written and table.has_header and choices.header is None:
        words = {table.heading(i) for i in ends} - set(map(str, choices.names))
        if recurring := sorted(filter(is_word, words.intersection(cells))):
            raise table.refuse(
                f"this may be a header, but {recurring[0]!r} is a vertex below it; pass --header "
                "or --no-header"
            )
    if isinstance(table, TextTable) and table.rows:
        _allow_more_fields(table, ends, is_edge_list or choices.columns is not None)
    schema = Schema(ends, len(ends) // 2, where=where, marked="ROWS" if has_marks else "DOUBTFUL")
    if choices.columns is None:
        _require_own_ids(table, schema)
    return schema


def _require_own_ids(table: Table, schema: Schema) -> None:
    """Beside a column of families, one id may stand for several people."""
    ends, comm = schema.keys, table.comm
    groups = [i for i in table.own if i not in ends and headings.is_family(table.heading(i))]
    if not groups:
        return
    within = schema._replace(keys=(groups[0], ends[0], groups[-1], ends[1]), parts=2, where=())
    plain, joined = (table.read(each).keys for each in (schema._replace(where=()), within))
    if _distinct(comm, plain) < _distinct(comm, joined):
        both = (table.name(*within.keys[i : i + 2]).replace(",", "+") for i in (0, 2))
        cause = (
            f"an id occurs under two values of {table.name(groups[0])!r}; if those are two people, "
            f"pass --columns {','.join(both)}"
        )
        raise _unclear(table, cause, ends)


def _distinct(comm: Ranks, keys: core.io.Keys) -> int:
    return core.io.number_keys(comm.handle(), keys, core.io.Keys())[0]


def reading_of(table: Table, schema: Schema, choices: Choices) -> Reading:
    ends = reported_ends(schema.keys, table.headings)
    return Reading(table.format, table.has_header, ends, choices.where)


def report_missing(comm: Ranks, count: int, prefix: str = "") -> None:
    if count:
        shares.warn(comm, f"{prefix}{shares.counted(count, 'missing value')} gave no edge")


def read_pairs(table: Table, choices: Choices, is_edge_list: bool, origin: str) -> Edges:
    """Collective. Return the edges in a file."""
    schema = schema_of_pairs(table, choices, is_edge_list)
    rows = table.read(schema)
    # A list of the vertices refuses any header, footer or gap that was taken for one.
    if table.is_written and not choices.has_list:
        is_first_unsure = not (table.headings or table.has_header) and choices.header is None
        if not is_edge_list:
            pair_checks.check_names(table, rows)
        text = table.dialect if isinstance(table, TextTable) else None
        if is_first_unsure and not (text and text.in_brackets):
            pair_checks.check_first_row(table, schema, rows.keys)
        is_spaced = text is not None and text.delimiter in (BLANKS, "\t")
        if is_first_unsure and is_spaced and not is_edge_list and choices.columns is None:
            pair_checks.refuse_counts_row(table, rows.keys)
    report_missing(table.comm, rows.missing_values, f"{origin}: ")
    reading, parts = reading_of(table, schema, choices), text_parts(schema.parts)
    if isinstance(table, TypedTable) and not table.is_written:
        kinds = table.may_be_numbers(schema)
        return Edges(rows.keys, rows.lone_pairs, reading, False, kinds[0], kinds * bool(parts))
    return Edges(rows.keys, rows.lone_pairs, reading, parts=parts)
