from collections.abc import Iterable
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Built, Csr

_Ids: TypeAlias = NDArray[np.int64]
# The values, and whether a whole number lost digits on its way into a float.
_Numbers: TypeAlias = tuple[NDArray[Any], bool]

class Keys:
    """Vertices by number or by name. A code from FIRST_NAME on is an index into names()."""

    FIRST_NAME: ClassVar[int]
    @staticmethod
    def of_integers(numbers: _Ids, /) -> Keys: ...
    @staticmethod
    def of_names(names: Iterable[str], /) -> Keys: ...
    @staticmethod
    def of_texts(texts: Iterable[str], /) -> Keys:
        """As a text file's: a plain integer is a number."""
    def take(self, places: _Ids, /) -> Keys: ...
    def __len__(self) -> int: ...
    @property
    def name_count(self) -> int: ...
    def codes(self) -> _Ids: ...
    def names(self) -> list[str]: ...
    def rename(self, names: list[str], /) -> None:
        """Replace each of names(); those that become equal are merged."""
    def text(self, index: int, /) -> str: ...

class Condition:
    """See cpp/io/filter.hpp."""

    def __init__(
        self,
        column: int,
        if_below: bool,
        if_equal: bool,
        if_above: bool,
        is_absolute: bool,
        number: float | None,
        text: str,
        /,
    ) -> None: ...

class LineParser:
    def feed(self, block: bytes | memoryview, /) -> bool:
        """Take the next bytes. Returns False once a line was bad."""

class MetisParser(LineParser):
    def __init__(
        self,
        vertices: int,
        has_sizes: bool,
        weights_per_vertex: int,
        has_edge_weights: bool,
        lines_before: int,
        expected_rows: int,
        expected_arcs: int,
        /,
    ) -> None: ...
    def finish(self, comm: int | None, /) -> tuple[Built, _Numbers, int]:
        """Collective. The graph, its weights, and the weighted vertices that were blank lines."""

class PairDialect:
    DIMACS: ClassVar[PairDialect]
    GEOMETRIC_DIMACS: ClassVar[PairDialect]
    MATRIX: ClassVar[PairDialect]
    SKEW_MATRIX: ClassVar[PairDialect]

class PairParser(LineParser):
    def __init__(
        self, dialect: PairDialect, vertices: int, lines_before: int, where: list[Condition], /
    ) -> None: ...
    def finish(
        self, comm: int | None, are_arcs: bool, /
    ) -> tuple[Built, int, _Ids, _Numbers, _Ids]:
        """Collective. The graph, the count of pairs, and vertex, weight and line of `n` lines."""

class MarkedLines:
    COMMENTS: ClassVar[MarkedLines]
    DOUBTFUL: ClassVar[MarkedLines]
    ROWS: ClassVar[MarkedLines]

class TableLayout:
    delimiter: str
    in_brackets: bool
    marked_lines: MarkedLines
    numeric_columns: list[int]
    has_c_comments: bool
    has_end_marks: bool
    key_columns: list[int]
    key_parts: int
    first_listed: int | None
    list_separators: str
    where: list[Condition]
    number_columns: list[tuple[int, str]]
    default_number: str
    text_columns: list[int]
    min_fields: int
    max_fields: int
    header: list[bytes]

class TableParser(LineParser):
    def __init__(self, layout: TableLayout, lines_before: int, /) -> None: ...
    def finish(
        self, comm: int | None, may_be_cut: bool, /
    ) -> tuple[Keys, list[_Numbers], list[Keys], _Ids, _Ids, _Ids, _Ids, _Ids, int] | None:
        """Collective. The members of Table in cpp/io/table_parser.hpp."""

class MatrixLayout:
    label_bytes: int
    def __init__(
        self,
        delimiter: str,
        vertices: int,
        first_entry: int,
        has_labels: bool,
        is_ragged: bool,
        where: list[Condition],
        /,
    ) -> None: ...

class MatrixParser(LineParser):
    def __init__(self, layout: MatrixLayout, lines_before: int, /) -> None: ...
    def finish(self, comm: int | None, /) -> tuple[_Ids, _Ids, list[str], _Ids, int, _Ids]:
        """Collective. The members of MatrixRows in cpp/io/matrix_parser.hpp."""

def split_fields(line: bytes, delimiter: str, in_brackets: bool, /) -> list[bytes] | None:
    """None if the line ends inside quotes."""

def is_number(text: bytes, /) -> bool: ...
def is_missing(text: bytes, /) -> bool: ...
def truth_value(text: bytes, /) -> float | None: ...
def starts_comment(text: bytes, /) -> bool: ...
def numbers_of(cells: list[str], lines: _Ids, noun: str, /) -> _Numbers: ...
def admitted(test: Condition, cells: list[str], lines: _Ids, /) -> tuple[NDArray[np.uint8], int]:
    """Which cells meet the condition, and how many are missing."""

def split_clocks(times: Keys, /) -> tuple[Keys, _Ids]:
    """See cpp/io/clocks.hpp."""

def number_keys(comm: int | None, keys: Keys, more: Keys, /) -> tuple[int, _Ids, Keys]:
    """Collective. Empties `keys`. The vertex count, each key's id, and a share of the labels."""

def find_keys(comm: int | None, labels: Keys, wanted: Keys, /) -> _Ids: ...
def metis_lines(graph: Csr, begin: int, end: int, weights: list[str], /) -> bytes: ...
