"""How an input was understood."""

from __future__ import annotations

from typing import NamedTuple


class Reading(NamedTuple):
    """What the report calls `input`.

    Attributes:
        format: That of a file, or the kind of object.
        header: Whether a table or a matrix had one.
        columns: Those with a table's vertices or coordinates, by heading or by position from 1.
        where: The condition under which a row or an entry is an edge.
        weights: Where they came from: "file" for the graph's own, the path of another file,
            "argument" or "random". None if all are 1.
    """

    format: str
    header: bool | None = None
    columns: tuple[str | int, ...] | None = None
    where: str | None = None
    weights: str | None = None
