from collections.abc import Iterable
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Built, Csr

_Ids: TypeAlias = NDArray[np.int64]
# The values, and whether a whole number lost digits on its way into a float.
_Numbers: TypeAlias = tuple[NDArray[Any], bool]
_Sighting: TypeAlias = tuple[int, str] | None

class Keys:
    """Vertices by number or by name. A code from FIRST_NAME on is an index into names()."""

    FIRST_NAME: ClassVar[int]
    @staticmethod
    def of_integers(numbers: _Ids, /) -> Keys: ...
    @staticmethod
    def of_names(names: Iterable[str], /) -> Keys: ...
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

class TableLayout:
    delimiter: str
    in_brackets: bool
    has_hash_names: bool
    has_c_comments: bool
    first_neighbour: int | None
    list_separators: str
    where: list[Condition]
    key_columns: list[int]
    key_parts: int
    has_end_marks: bool
    all_keys: bool
    value_column: int | None
    min_fields: int
    max_fields: int
    header: list[bytes]

class TableParser(LineParser):
    def __init__(self, layout: TableLayout, lines_before: int, /) -> None: ...
    def finish(
        self, comm: int | None, /
    ) -> tuple[Keys, _Numbers, _Ids, _Ids, _Sighting, _Ids, _Sighting, int, int, _Ids]:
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

def split_fields(line: bytes, delimiter: str, in_brackets: bool, /) -> list[bytes] | None: ...
def is_number(text: bytes, /) -> bool: ...
def starts_with_cell_error(text: bytes, /) -> bool: ...
def number_keys(comm: int | None, keys: Keys, more: Keys, /) -> tuple[int, _Ids, Keys]:
    """Collective. Empties `keys`. The vertex count, each key's id, and a share of the labels."""

def find_keys(comm: int | None, labels: Keys, wanted: Keys, /) -> _Ids: ...
def metis_lines(graph: Csr, begin: int, end: int, weights: list[str], /) -> bytes: ...
