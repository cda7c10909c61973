"""A table with a weight, a cost or a priority for each vertex: one a line, or beside its name."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any

from disredu.formats.assembly import for_core, given_weights
from disredu.formats.files.source import Source, opened
from disredu.formats.roles.lists import path_of
from disredu.formats.tables import headings
from disredu.formats.tables.cells import Cells, is_number, kind_of
from disredu.formats.tables.layout import DELIMITERS, NO_DELIMITER, SAMPLE_ROWS, Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Naming, Schema, Table
from disredu.formats.vertices import GivenWeights, Vertices, checked_default, is_keyed
from disredu.graph.distributed import DistributedGraph, GraphData
from disredu.graph.weights import Weights, as_weights
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed

_COMMA_HINT = " (for one weight a line with decimal commas, put the heading `weight` first)"


def _has_decimal_commas(source: Source, role: str) -> bool:
    """`0,5` is one weight, or a vertex and its weight. The heading tells, or one makes no sense."""
    texts = [row.text.strip().decode(errors="replace") for row in source.rows[:SAMPLE_ROWS]]
    texts = [text for text in texts if text.strip(",")]
    count = next((i for i, text in enumerate(texts) if re.match(r"-?\d", text)), len(texts))
    data, heading = texts[count:], "".join(texts[:count][-1:])
    if "," in heading or "," not in "".join(data):
        return False
    if not all(re.fullmatch(r"-?\d+(,\d+)?", text) for text in data):
        return False
    # One repeated vertex or missing weight may be a slip in a table; more are a pattern.
    misfits = len(data) - len({text.partition(",")[0] for text in data if "," in text})
    has_tenths = any(re.search(r",0\d", text) for text in data)
    return bool(misfits > 1 or has_tenths or headings.weight_columns([heading], role))


def _columns(table: Table, parts: int, role: str) -> tuple[Sequence[int], int]:
    """Return those of the vertex, if there is one, and that of the weight."""
    own, words = table.own or [0], table.headings or []
    vertex = headings.id_column(words)
    weights = [i for i in headings.weight_columns(words, role) if i in own]
    is_indexed = any(i == vertex or kind_of(table.cells(i)) == "names" for i in table.index)
    if len(own) == 1 or (is_indexed and len(weights) == 1):
        keys, weight = table.index, own[0] if len(own) == 1 else weights[0]
    elif len(own) == parts + 1 and not is_indexed:
        is_first = weights == own[:1] or (parts == 1 and vertex == own[1])
        keys, weight = (own[1:], own[0]) if is_first else (own[:-1], own[-1])
    elif len(weights) == 1 and (vertex is not None or parts > 1):
        keys, weight = own[:parts] if vertex is None or parts > 1 else [vertex], weights[0]
    else:
        raise table.refuse(
            f"{len(own)} columns; add a header that calls one `vertex` and just one "
            f"`{role.removesuffix('s')}`"
        )
    if keys and (len(keys) != parts or weight in keys):
        raise table.refuse(f"expected the {parts} columns of an id, and then a weight")
    return keys, weight


def read_weights(
    comm: Ranks,
    path: object,
    naming: Naming,
    encoding: str | None,
    default: float | None = None,
    role: str = "weights",
) -> GivenWeights:
    """Collective. `role` is "weights", "costs" or "priority"."""

    def knows(row: Sequence[str], later: Cells) -> bool:
        return bool(headings.weight_columns(row, role)) and not any(map(is_number, row))

    with opened(comm, path, encoding) as source:
        if not source.size:
            raise InputError("the file is empty")
        delimiters = [NO_DELIMITER] if _has_decimal_commas(source, role) else DELIMITERS
        table = table_in(source, Wish(knows=knows, delimiters=delimiters))
        keys, weight = _columns(table, naming.parts, role)
        numbers = [(weight, role.removesuffix("s"))]
        schema = Schema(keys, naming.parts, numbers=numbers, default=default)
        rows = table.read(schema._replace(marked="ROWS") if naming.has_marks else schema)
        with agreed(comm):
            values = as_weights(rows.numbers[0].values)
    values = values._replace(rounded=values.rounded or rows.numbers[0].rounded)
    hint = _COMMA_HINT if table.format == "csv" and not table.has_header else ""
    return GivenWeights(
        values, rows.keys if keys else None, rows.lines, source.path, hint, default, role
    )


def weights_given(
    comm: Ranks, weights: Any, naming: Naming, encoding: str | None, default: float | None
) -> GivenWeights | None:
    """Collective. Take the path of a file, or rank 0's array or mapping."""
    path = os.fspath(weights) if isinstance(weights, str | os.PathLike) else None
    is_absent, path, keyed = comm.bcast((weights is None, path, is_keyed(weights)))
    if is_absent:
        return None
    if path is not None:
        return read_weights(comm, path, naming, encoding, default)
    with agreed(comm):
        return given_weights(weights if comm.rank == 0 else None, keyed, naming.parts, default)


def vertices_of(graph: DistributedGraph) -> Vertices:
    return Vertices(graph._ranks, graph._labels, graph._starts)


def own_share(graph: DistributedGraph, given: Any, role: str, default: Any = None) -> Weights:
    """Collective. Return this rank's values for a graph that exists, also from a file."""
    if (path := path_of(graph._ranks, given)) is None:
        return vertices_of(graph).share_of(given, role, default)
    comm, labels = graph._ranks, graph._labels
    found = read_weights(comm, path, Naming.of(comm, labels), None, checked_default(default), role)
    if found.keys is None and labels.base is None and labels.may_lack_some:
        raise InputError(f"{path}: these vertices have names, so each row needs one")
    return vertices_of(graph).placed(found)


def reweighed(graph: DistributedGraph, weights: Any, default: Any) -> GraphData:
    """Collective. See Graph.with_weights."""
    data, share = graph._data, own_share(graph, weights, "weights", default)
    scaled, scale, originals = for_core(
        graph._ranks, share, data.forbidden, vertices_of(graph).name
    )
    return data._replace(
        reading=data.reading._replace(weights="argument"),
        scale=scale,
        originals=originals,
        core_weights=scaled.copy(),
    )
