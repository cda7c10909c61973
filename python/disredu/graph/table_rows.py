"""The table that points or boxes were read from."""

from __future__ import annotations

from typing import NamedTuple

from disredu.runtime.shares import Ids


class TableRows(NamedTuple):
    """One rank's lines of it, one for each vertex, as UTF-8 with no line end.

    Attributes:
        container: "xlsx" or "parquet" if the lines were made from such a file.
        numbers: Those of the lines, from 1.
    """

    path: str
    container: str | None
    delimiter: str
    header: bytes | None
    header_number: int
    lines: list[bytes]
    numbers: Ids
