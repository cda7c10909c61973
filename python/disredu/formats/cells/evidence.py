"""Which two columns of a table hold the vertices, if one reading is clearly right.

The two ends of an edge draw on the same values. Quantities, dates, truth values and signs between
the ends are no vertices. Where that leaves several readings, or none, the table is refused.
"""

from __future__ import annotations

import itertools
import re
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from disredu.formats.cells import columns
from disredu.formats.cells.tables import TRUTH_VALUES, is_missing, is_number, value_of
from disredu.runtime.errors import InputError

Pair: TypeAlias = tuple[int, int]
Cells: TypeAlias = Sequence[Sequence[str]]

NAME_COLUMNS = "name the two with --columns A,B (in Python, columns=)"
READ_LISTS = (
    "pass --format adjlist if a row lists a vertex and its neighbours, or name two columns with "
    "--columns A,B"
)
# A sign, or one of Cytoscape's interaction types.
_CONNECTOR = r"[^\w\s]+|pp|pd|pr|rc|cr|gl|pm|mp"
_STAMP = r"\d{4}[-/]\d\d[-/]\d\d([ T].*)?|\d\d?[./]\d\d?[./]\d{4}( .*)?|\d\d?:\d\d(:\d\d.*)?"
_LIST_SEPARATORS = ",;|"
_MOST_COLUMNS = 32
# So many rows show no pattern by chance.
_MANY_ROWS = 8
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_LETTERS = 3, 12, 24


class UnclearError(InputError):
    """A table that has no clear reading. `shown` words it."""

    def shown(self, header: Sequence[str] | None, rows: Cells) -> str:
        """Return the cause and the fix, then the first rows as they were understood."""
        width = min(max(map(len, rows), default=0), _SHOWN_COLUMNS)
        top = header or [f"column {i + 1}" for i in range(width)]
        cells = [
            [text[:_SHOWN_LETTERS] for text in row[:_SHOWN_COLUMNS]]
            for row in (top, *rows[:_SHOWN_ROWS])
        ]
        widths = [max(map(len, each)) for each in itertools.zip_longest(*cells, fillvalue="")]
        lines = ["  " + " | ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        listed = f"The columns are {', '.join(cells[0])}" if header else "There is no header"
        return "\n".join([f"{self}. {listed}. The first rows were understood as:", *lines])


def _canonical(text: str) -> str:
    """`7.0` is 7."""
    value = None if text.isdecimal() or not is_number(text) else value_of(text)
    return str(int(value)) if value is not None and value.is_integer() else text


def _is_stamp(text: str) -> bool:
    return re.fullmatch(_STAMP, text) is not None


def is_value(text: str) -> bool:
    """Tell whether a cell is a number, a date, a time or a truth value, as no heading is."""
    return is_number(text) or _is_stamp(text) or text.lower() in TRUTH_VALUES


def _looks_of(name: str) -> tuple[str, str]:
    """Return a name with 0 for each number, and that with `Aa` for a word like Bern."""
    stem = re.sub(r"\d+", "0", name)
    return stem, re.sub("[A-Z]+", "A", re.sub(r"[^\W\dA-Z]+", "a", stem))


def looks_like_edge(words: Sequence[str], later: Cells) -> bool:
    """Tell whether names are like the later ones: numbered, letters, or in edges all apart."""
    names = Counter(itertools.chain(*later))
    is_apart = 2 * sum(all(names[name] == 1 for name in row) for row in later) >= len(later)
    forms = {_looks_of(name)[1] for name in names}
    return any(
        (len(word) == 1 and any(len(name) == 1 for name in names))
        or (form in forms and (is_apart or "0" in form))
        for word in words
        for form in [_looks_of(word)[1]]
    )


def _is_unbalanced(text: str) -> bool:
    steps = ((letter in "([{") - (letter in ")]}") for letter in text)
    depths = list(itertools.accumulate(steps, initial=0))
    return min(depths) < 0 or depths[-1] != 0


class Column:
    """The sampled cells of one column, and its `type` if a library states one."""

    def __init__(
        self, index: int, header: Sequence[str] | None, rows: Cells, type: str | None = None
    ) -> None:
        self.type = type
        self.heading = header[index] if header and index < len(header) else ""
        self.name = repr(self.heading) if self.heading else str(index + 1)
        self.cells = [_canonical(row[index]) if index < len(row) else "" for row in rows]
        self.filled = [cell for cell in self.cells if not is_missing(cell)] or [
            cell for cell in self.cells if cell
        ]
        self.values = set(self.filled)

    @cached_property
    def kind(self) -> str:
        """`ids` and `names` may be vertices."""
        numbers = list(filter(is_number, self.filled))
        if not self.filled:
            return "nothing"
        if self.type not in (None, "text", "numbers"):
            return self.type
        if 2 * len(numbers) > len(self.filled):
            fractions = sum(not re.fullmatch(r"[-+]?\d+", cell) for cell in numbers)
            return "fractions" if 2 * fractions >= len(numbers) else "ids"
        if all(cell.lower() in TRUTH_VALUES for cell in self.values):
            return "truth values"
        return "dates" if 2 * sum(map(_is_stamp, self.filled)) > len(self.filled) else "names"

    @property
    def is_connector(self) -> bool:
        return all(re.fullmatch(_CONNECTOR, cell) for cell in self.values)

    @property
    def repeats(self) -> bool:
        return len(self.values) < len(self.filled)

    @cached_property
    def is_counter(self) -> bool:
        """Like 1, 2, 3 or e1, e2, e3."""
        parts = [re.fullmatch(r"(\D*)(\d{1,18})", cell) for cell in self.cells]
        starts = {part and (part[1], int(part[2]) - i) for i, part in enumerate(parts)}
        return len(parts) > 1 and len(starts) == 1 and None not in starts

    @cached_property
    def numbers_rows(self) -> bool:
        """A counter, also after its table was sorted or filtered."""
        if self.kind != "ids" or self.repeats or not all(map(str.isdecimal, self.cells)):
            return False
        ids = list(map(int, self.cells))
        is_rising = len(ids) >= _MANY_ROWS and ids == sorted(ids)
        return len(ids) > 1 and (is_rising or max(ids) - min(ids) < len(ids))

    def likeness(self, other: Column) -> float:
        """The share of their values that both have."""
        return len(self.values & other.values) / max(len(self.values | other.values), 1)

    def resemblance(self, other: Column) -> int:
        """2 for names like v1 and v7, 1 for those like Bern and Oslo, and else 0."""
        stems, forms = zip(self._looks, other._looks, strict=True)
        return (stems[0] == stems[1] and "0" in stems[0]) + (forms[0] == forms[1])

    @cached_property
    def _looks(self) -> tuple[str, str]:
        stems, forms = zip(*map(_looks_of, self.filled), strict=True)
        return statistics.mode(stems), statistics.mode(forms)

    def equal_rows(self, other: Column) -> float:
        """The share of the rows in which both have the same value."""
        return sum(map(str.__eq__, self.cells, other.cells)) / len(self.cells)


def list_separators(owners: Column, lists: Column) -> str:
    """Return the characters at which the cells of `lists` are lists of vertices, if they are."""
    whole = owners.values | lists.values
    for separators in (_LIST_SEPARATORS, " ", "/"):
        split = [
            [
                item
                for piece in re.split(f"[{separators}]", cell)
                if (item := piece.strip(" '\"[]{}()"))
            ]
            for cell in lists.values - owners.values
        ]
        several = [items for items in split if len(items) > 1]
        if any(whole.issuperset(items) for items in several):
            return separators
        if separators == _LIST_SEPARATORS and not owners.repeats:
            is_plain = not any(re.search(f"[{separators}]", cell) for cell in owners.values)
            firsts = {items[0] for items in several}
            laters = {item for items in several for item in items[1:]}
            # "Doe, Jane" has two parts, which keep their places.
            is_mixed = firsts & laters or laters & whole or any(len(items) > 2 for items in several)
            is_printed = any(re.fullmatch(r"\[.*\]|\{.*\}", cell) for cell in lists.values)
            is_tight = any(re.search(r"\w[;|]\s*\w|\w,\w", cell) for cell in lists.values)
            if is_plain and (is_mixed or is_printed or (is_tight and not lists.likeness(owners))):
                return separators
    return ""


class _Table:
    def __init__(
        self, header: Sequence[str] | None, rows: Cells, start: int, types: Mapping[int, str]
    ) -> None:
        self.header, self.rows, self.start, self.types = header, rows, start, types
        self.width = max(map(len, rows))
        self._columns: dict[int, Column] = {}

    def __getitem__(self, index: int) -> Column:
        if index not in self._columns:
            self._columns[index] = Column(index, self.header, self.rows, self.types.get(index))
        return self._columns[index]

    def share_values(self, pair: Pair) -> bool:
        """Two columns that agree in every row are copies, such as a family of one."""
        first, second = self[pair[0]], self[pair[1]]
        return first.likeness(second) > 0 and first.equal_rows(second) < 1

    def candidates(self, kind: str, excluded: Sequence[int]) -> list[int]:
        return [
            i
            for i in range(self.start, min(self.width, self.start + _MOST_COLUMNS))
            if i not in excluded
            and self[i].kind == kind
            and not columns.is_attribute(self[i].heading)
            and not (self.start < i < self.width - 1 and self[i].is_connector)
        ]

    def several(self, *pairs: Pair) -> UnclearError:
        readings = ", or ".join(f"{self[i].name} and {self[j].name}" for i, j in pairs[:4])
        return UnclearError(f"the vertices may be in the columns {readings}; {NAME_COLUMNS}")


def _told_by_header(table: _Table, usual: Pair) -> Pair | None:
    if not table.header:
        return None
    if (named := columns.named_ends(table.header)) and named == usual:
        first, second = table[named[0]], table[named[1]]
        has_subject = any(table[i].kind == "names" for i in range(table.start, min(named)))
        if (
            has_subject
            and first.kind != "names"
            and columns.is_interval(first.heading, second.heading)
        ):
            raise UnclearError(f"the rows may be intervals, not edges; for edges, {NAME_COLUMNS}")
        return named
    twins = [
        pair
        for pair in columns.all_twins(table.header)
        if all(table[i].kind in ("ids", "names") for i in pair)
    ]
    plain = [pair for pair in twins if not columns.is_attribute(table[pair[0]].heading)]
    if usual in plain:
        return usual
    if len(twins) > 1 and not (table.share_values(usual) and min(min(twins)) > max(usual)):
        groups = [pair for pair in twins if columns.is_family(table[pair[0]].heading)]
        if groups and plain:
            both = (
                f"{table[i].heading}+{table[j].heading}"
                for i, j in zip(groups[0], plain[0], strict=True)
            )
            raise UnclearError(
                f"for ids within families pass --columns {','.join(both)}, or else {NAME_COLUMNS}"
            )
        raise table.several(*twins)
    return plain[0] if plain and set(plain[0]) & set(usual) else None


def _may_count_rows(table: _Table, first: Column, second: Column, third: Column) -> bool:
    """Whether the second and third of these may be the edge, and the first only its number."""
    if first.repeats:
        return False
    if columns.end_alike(first.heading, second.heading):
        return False
    if columns.end_alike(second.heading, third.heading):
        return True
    own, theirs = first.likeness(second), second.likeness(third)
    loops = first.equal_rows(second)
    if not first.numbers_rows or (second.is_counter and not loops):  # that is a path
        return False
    if loops > second.equal_rows(third) and (theirs > 0 or loops == 1):
        return True
    is_from_one = min(map(int, first.cells)) <= 1
    if table.header:
        is_doubtful = (own == 0 and is_from_one) or (theirs > 0 and second.repeats)
        return theirs > own or is_doubtful
    is_close = (
        is_from_one and len(table.rows) >= _MANY_ROWS and second.repeats and 2 * theirs >= own
    )
    return first.is_counter and len(table.rows) > 2 and theirs > 0 and (theirs > own or is_close)


def _among_ids(table: _Table, usual: Pair, ids: list[int], name_pairs: list[Pair]) -> Pair:
    """Whole numbers in the usual columns are edges by convention, unless others fit better."""
    first, second = table[usual[0]], table[usual[1]]
    if not table.share_values(usual):
        if name_pairs:
            raise table.several(usual, *name_pairs)
        if first.equal_rows(second) == 1 and len(table.rows) > 1 and len(ids) > 3:
            raise table.several(*[(usual[0], i) for i in ids if i > usual[1]])
    rivals = [(i, j) for i, j in itertools.pairwise(ids) if usual[0] == j or usual[1] == i]
    for rival in rivals:
        own, theirs = first.likeness(second), table[rival[0]].likeness(table[rival[1]])
        is_numbering = rival[0] == usual[1] and _may_count_rows(
            table, first, second, table[rival[1]]
        )
        is_apart = own == 0 and theirs >= 0.5 and not table[min(*usual, *rival)].repeats
        if is_numbering or (is_apart and len(table.rows) > 2):
            raise table.several(usual, rival)
    return usual


def _passes_over_little(table: _Table, pair: Pair, names: list[int]) -> bool:
    """One column of names may label the row, and any between the ends are kinds of edge."""
    before = [i for i in names if i < pair[0]]
    return len(before) < 2 and all(table[i].repeats for i in names if pair[0] < i < pair[1])


def _by_looks(table: _Table, names: list[int]) -> Pair:
    """No value is shared: there are two sides, or the edges do not touch."""
    first, second = names[:2]
    # A later column that repeats itself more than the second holds kinds of edge.
    rest = [i for i in names[2:] if len(table[i].values) >= len(table[second].values)]
    pairs = list(itertools.combinations([first, second, *rest], 2))
    scores = [table[i].resemblance(table[j]) for i, j in pairs]
    best = [pair for pair, score in zip(pairs, scores, strict=True) if score == max(scores)]
    is_copy = table[first].equal_rows(table[second]) == 1 and len(names) > 2
    follows_ids = any(
        table[i].kind == "ids"
        and not table[i].is_counter
        and not columns.is_attribute(table[i].heading)
        for i in range(table.start, first)
    )
    is_rival_sure = best[0][0] == first or table[first].is_counter
    if (
        len(best) > 1
        or is_copy
        or follows_ids
        or not is_rival_sure
        or not _passes_over_little(table, best[0], names)
    ):
        raise table.several(*pairs)
    return best[0]


def _among_names(table: _Table, usual: Pair, names: list[int], sharing: list[Pair]) -> Pair | None:
    if usual in sharing:
        return usual
    if len(sharing) > 1:
        raise table.several(*sharing)
    if sharing and not _passes_over_little(table, sharing[0], names):
        raise table.several(usual, *sharing)
    if sharing:
        return sharing[0]
    return _by_looks(table, names) if len(names) > 1 else None


def _shown_by_values(table: _Table, usual: Pair, excluded: Sequence[int]) -> Pair:
    ids, names = (table.candidates(kind, excluded) for kind in ("ids", "names"))
    sharing = list(filter(table.share_values, itertools.combinations(names, 2)))
    if set(usual) <= set(ids):
        return _among_ids(table, usual, ids, sharing)
    if set(usual) <= {*ids, *names} and table.share_values(usual):
        return usual
    if pair := _among_names(table, usual, names, sharing):
        return pair
    if len(ids) == 2 and (table.share_values((ids[0], ids[1])) or not names):
        return ids[0], ids[1]
    # Ids on both sides of a sign, with more numbers after them.
    between = table[usual[1]]
    if ids[:2] == [usual[0], usual[1] + 1] and between.kind == "names" and between.is_connector:
        return ids[0], ids[1]
    _require_vertices(table, usual, is_told=False)
    if table.share_values(usual) and not set(usual) & set(excluded):
        return usual
    raise UnclearError(f"no two columns clearly hold the vertices; {NAME_COLUMNS}")


def _require_whole_names(table: _Table, pair: Pair) -> None:
    for column in table[pair[0]], table[pair[1]]:
        if not column.type and 2 * sum(map(_is_unbalanced, column.filled)) > len(column.filled):
            raise UnclearError(
                f"names such as {next(filter(_is_unbalanced, column.filled))!r} seem to be parts "
                "of one in brackets; put double quotes around each name, or take the fields as "
                "they are with --columns A,B"
            )


def _require_vertices(table: _Table, pair: Pair, is_told: bool) -> None:
    first, second = table[pair[0]], table[pair[1]]
    if first.kind == "nothing" or second.kind == "nothing":
        return  # the parser names the row
    for column in first, second:
        if column.kind == "lists":
            raise UnclearError(
                f"the column {column.name} holds a list in a cell; give each of its items a row, "
                "as explode() does, or read a file with --format adjlist"
            )
    if list_separators(first, second):
        raise UnclearError(f"the column {second.name} holds a list in a cell; {READ_LISTS}")
    # So `a,b;c` falls apart at its semicolon.
    ends = [cell.rpartition(",")[2] for cell in first.filled if re.search(r"\w,\w", cell)]
    if not (first.type or is_told) and 2 * sum(map(second.values.__contains__, ends)) > len(ends):
        raise UnclearError(f"the column {first.name} holds a list in a cell; {READ_LISTS}")
    for column in first, second:
        is_odd = column.kind in ("fractions", "truth values") and not (
            is_told and column.type == "text"
        )
        is_alike = first.kind == second.kind and first.likeness(second) > 0
        if is_odd and not (is_alike and (is_told or table.width - table.start == 2)):
            raise UnclearError(
                f"the column {column.name} holds {column.kind}, not vertices; for a matrix pass "
                f"--format matrix, or else {NAME_COLUMNS}"
            )
        if not is_told and column.kind == "ids" and columns.is_measure(column.heading):
            raise UnclearError(f"the column {column.name} holds no vertices; {NAME_COLUMNS}")


def _require_only_two(table: _Table, pair: Pair) -> None:
    """A third column of the same vertices makes a row a list."""
    known = table[pair[0]].values | table[pair[1]].values
    after = table[max(pair) + 1]
    is_ragged = 0 < len(after.filled) < len(after.cells) and not table[pair[0]].repeats
    if after.kind == "names" and len(after.filled) == 1 and not after.cells[0]:
        return  # the parser names the row
    shared = len(after.values & known)
    if after.kind == "names" and 2 * shared >= len(after.values):
        is_list = not after.heading or not columns.is_attribute(after.heading)
    else:
        is_list = after.kind == "ids" and is_ragged and not table.header and after.values <= known
    if is_list:
        raise UnclearError(
            f"more than two columns hold vertices, as in an adjacency list; {READ_LISTS}"
        )


def shared_ids(header: Sequence[str] | None, rows: Cells, pair: tuple[int, ...]) -> str | None:
    """Say so if one id stands for people of several families, as in the tables of genetics."""
    if not header or not rows or pair not in columns.all_twins(header):
        return None
    groups = [i for i, heading in enumerate(header) if columns.is_family(heading) and i not in pair]
    if not groups:
        return None
    family_of: dict[str, str] = {}
    for end, group in zip(pair, (groups[0], groups[-1]), strict=True):
        people, families = Column(end, header, rows), Column(group, header, rows)
        for person, family in zip(people.cells, families.cells, strict=True):
            if person and family_of.setdefault(person, family) != family:
                return (
                    f"the id {person!r} occurs under both {family_of[person]!r} and {family!r} in "
                    f"the column {families.name}; if those are two people, pass --columns "
                    f"{header[groups[0]]}+{header[pair[0]]},{header[groups[-1]]}+{header[pair[1]]}"
                )
    return None


def _has_feature_ids(table: _Table, pair: Pair) -> bool:
    """In GIS, FID is no family: it numbers rows that are all different edges."""
    groups = [table[i] for i in range(table.width) if columns.is_family(table[i].heading)]
    edges = set(map(frozenset, zip(table[pair[0]].cells, table[pair[1]].cells, strict=True)))
    return len(groups) == 1 and groups[0].is_counter and len(edges) == len(table.rows)


class Choice(NamedTuple):
    """The two columns of the vertices, and a warning if only their values speak for them."""

    ends: Pair
    doubt: str | None = None


def _doubt(table: _Table, pair: Pair, excluded: Sequence[int]) -> str | None:
    first = table.start + bool(table.header and columns.is_index(table[table.start].heading))
    others = {i for kind in ("ids", "names") for i in table.candidates(kind, excluded)} - {*pair}
    if pair == (first, first + 1) and max(others, default=-1) < first:
        return None
    return (
        f"took the columns {table[pair[0]].name} and {table[pair[1]].name} for the vertices, "
        f"judging by their values; to be sure, {NAME_COLUMNS}"
    )


def choose_ends(
    header: Sequence[str] | None,
    rows: Cells,
    start: int = 0,
    excluded: Sequence[int] = (),
    *,
    is_edge_list: bool = False,
    types: Mapping[int, str] | None = None,
) -> Choice:
    """Return the two columns, or raise UnclearError.

    Args:
        header: The headings, one for each column.
        rows: The first rows below them.
        start: The first column that is not empty or a row's name.
        excluded: Columns that are known to hold something else.
        is_edge_list: The user has said that a row is one edge.
        types: What a library says of each column: text, numbers, or another `Column.kind`.
    """
    first, second = columns.edge_columns(header[start:]) if header else (0, 1)
    usual = start + first, start + second
    if not rows:
        return Choice(usual)
    table = _Table(header, rows, start, types or {})
    if max(table.width, len(header or ())) - start < 2:
        raise UnclearError(
            "a row has one field, not two; for an adjacency list pass --format adjlist"
        )
    _require_whole_names(table, usual)
    if pair := _told_by_header(table, usual):
        _require_vertices(table, pair, is_told=True)
        clash = shared_ids(header, rows, pair)
        if clash and not _has_feature_ids(table, pair):
            raise UnclearError(f"{clash}, and if not, {NAME_COLUMNS}")
        return Choice(pair, clash)
    if table.width - start > 2:
        pair = _shown_by_values(table, usual, excluded)
        _require_vertices(table, pair, is_told=False)
        if not is_edge_list:
            _require_only_two(table, pair)
        is_as_stated = is_edge_list and pair == (start, start + 1)
        return Choice(pair, None if is_as_stated else _doubt(table, pair, excluded))
    if not is_edge_list:
        _require_vertices(table, usual, is_told=False)
        left, right = table[usual[0]], table[usual[1]]
        if (
            "nothing" not in (left.kind, right.kind)
            and left.kind != right.kind
            and not left.likeness(right)
        ):
            raise UnclearError(
                f"one column holds {left.kind} and the other {right.kind}, so they may not be two "
                "vertices; if they are, pass --columns 1,2 (in Python, columns=)"
            )
    return Choice(usual)
