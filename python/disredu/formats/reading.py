"""Reading a graph in any format. The rarer readers are imported on use, for a quick start."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from disredu.formats.assembly import Draft, require_loop_policy
from disredu.formats.detection import FORMATS, METIS_EXTENSIONS, detect
from disredu.formats.files import foreign, signatures
from disredu.formats.files.source import Line, Source, opened, prefixed
from disredu.formats.graph_files.metis import read_metis
from disredu.formats.graph_files.pairs import read_dimacs, read_matrix_market
from disredu.formats.items import packings
from disredu.formats.items.set_systems import read_sets
from disredu.formats.labelled import Edges, VertexList, draft_from_edges, text_parts
from disredu.formats.roles import adjacency, phylip
from disredu.formats.roles.lists import beside, vertex_list
from disredu.formats.roles.matrix import find_matrix, heads_matrix, read_matrix
from disredu.formats.roles.pairs import heads_pairs, read_pairs
from disredu.formats.roles.spellings import merge_accents, warn_of_lookalikes
from disredu.formats.roles.weights import weights_given
from disredu.formats.tables.choices import Choices
from disredu.formats.tables.layout import DELIMITERS, Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Naming
from disredu.formats.vertices import GivenWeights, checked_default
from disredu.graph.distributed import GraphData
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.words import choose

_DELIMITERS_OF = {"csv": (";", ","), "tsv": ("\t",)}
_TABLES = ("edgelist", "csv", "tsv", "matrix", "adjlist", "sif", "sets", "xlsx", "parquet")


def _may_be_row(line: Line) -> bool:
    return line.is_attached and re.search(rb"[\t,;]", line.text) is not None


def _read_guessed_metis(source: Source) -> Draft:
    try:
        draft = read_metis(source)
    except InputError as error:
        raise InputError(f"{error} (read as METIS; --format names another format)") from None
    widths = {len(row.text.split()) for row in source.rows[1:]}
    if draft.built.one_way and widths in ({2}, {3}):
        raise source.rows[0].refuse(
            "this may start a METIS file with one-way edges, or an edge list; pass --format"
        )
    return draft


def _read_table(source: Source, format: str, stated: str | None, choices: Choices) -> Draft | Edges:
    stated = None if stated == source.container else stated
    is_edge_list, is_open = stated == "edgelist", stated is None and choices.columns is None
    if not is_edge_list:
        adjacency.refuse_multiline(source)
    if format in ("adjlist", "sif") or (is_open and adjacency.has_colons(source)):
        return adjacency.read_adjacency_list(
            source, "sif" if format == "sif" else "adjlist", choices
        )
    if is_open and choices.is_for_matrix and phylip.has_count(source):
        return phylip.read_phylip(source, choices)
    wish = Wish(
        choices.header,
        choices.names,
        lambda row, later: heads_matrix(row, later) or heads_pairs(row, later),
        _DELIMITERS_OF.get(format, DELIMITERS),
    )
    table = table_in(source, wish)
    if not is_edge_list and (matrix := find_matrix(table, choices, format == "matrix")):
        return read_matrix(table, matrix, choices, f"{source.path}: ")
    return read_pairs(table, choices, is_edge_list, source.path)


def _read_shapes(
    source: Source, is_stated: bool, choices: Choices, weight: str | None
) -> Draft | None:
    """Return None if the flags or the headings make it a table of pairs."""
    from disredu.formats.items.geometry import Form
    from disredu.formats.places.files import PlaceColumns, draft_of_table
    from disredu.formats.tables.layers import holds_shapes

    is_plain = choices == Choices(default_weight=choices.default_weight)
    if not is_stated and not (is_plain and holds_shapes(source, unless_pairs=True)):
        return None
    choices.require_unused("a file of shapes")
    column = PlaceColumns(weight=None if weight == "weight" else weight)
    return draft_of_table(source, Form("shapes"), column, None, choices.default_weight)


def _read_content(
    source: Source, stated: str | None, choices: Choices, weight: str | None
) -> Draft | Edges:
    if source.size == 0:
        raise InputError("the file is empty")
    may_be_shapes = stated == "shapes" or (source.container and not stated)
    if may_be_shapes and (draft := _read_shapes(source, bool(stated), choices, weight)):
        return draft
    format = stated or detect(source)
    if format in ("xlsx", "parquet") and format != source.container:
        raise InputError(f"the file is not {format}")
    if source.container and format not in (*_TABLES, source.container):
        raise InputError(f"the file is {source.container}, not {format}")
    if format in ("graphml", "gml", "json"):
        from disredu.formats.graph_files.documents import read_document

        choices.require_unused(f"a file in the format {format}")
        return read_document(source, format, weight, choices.default_weight)
    if weight != "weight":
        raise InputError(f"a file in the format {format} has no attribute to take weights from")
    if signatures.bitmap_preamble(source.head):
        from disredu.formats.graph_files.bitmaps import read_bitmap

        if format != "dimacs":
            raise InputError(f"the file is binary DIMACS, not {format}")
        choices.require_unused("a binary DIMACS file")
        return read_bitmap(source, choices)
    if format == "sets":
        choices.require_unused("a file of sets")
        return read_sets(source)
    is_guess = not stated and source.extension not in METIS_EXTENSIONS
    if format == "metis" and is_guess and choices != Choices():
        format = "edgelist"
    has_data = source.rows or source.container or format == "parhip"
    if not has_data and not (format in _TABLES and any(map(_may_be_row, source.lines))):
        source.warn("the file has no data; reading it as a graph with no edges")
        return Edges(
            core.io.Keys(),
            np.empty(0, np.int64),
            Reading(format),
            parts=text_parts(choices.part_count),
        )
    if format == "phylip":
        return phylip.read_phylip(source, choices)
    if format in ("cats", "orlib"):
        choices.require_unused(f"a file in the format {format}")
        return packings.read_cats(source) if format == "cats" else packings.read_orlib(source)
    if format in ("dimacs", "pace", "mtx"):
        choices.require_unused(f"a file in the format {format}", takes_where=True)
        return (read_matrix_market if format == "mtx" else read_dimacs)(source, choices)
    if format not in ("metis", "parhip"):
        return _read_table(source, format, stated, choices)
    choices.require_unused(f"a file in the format {format}")
    if format == "metis":
        return _read_guessed_metis(source) if is_guess else read_metis(source)
    from disredu.formats.graph_files.parhip import read_parhip

    return read_parhip(source)


def _draft_of_pairs(
    source: Source, edges: Edges, given: GivenWeights | None, listed: VertexList | None
) -> Draft:
    merge_accents(
        source.comm, edges.ends, given.keys if given else None, listed.keys if listed else None
    )
    draft = draft_from_edges(source.comm, edges, given, listed)
    warn_of_lookalikes(draft, source.path)
    return draft


def read_file(
    comm: Ranks,
    path: StrPath,
    format: str | None,
    weights: Any,
    self_loops: str,
    encoding: str | None,
    weight: str | None,
    table: dict[str, Any],
    vertices: Any,
    default_weight: Any,
) -> GraphData:
    """Collective. See disredu.read_graph."""
    require_loop_policy(comm, self_loops)
    shares.require_same(comm, format=format, encoding=encoding, weight=weight, **table)
    vertices = vertices if comm.rank == 0 else None
    weights, default = beside(vertices, weights), checked_default(default_weight)
    choices = Choices.of(**table, has_list=comm.bcast(vertices is not None), default_weight=default)
    stated = None if format is None else choose("format", format, FORMATS)
    with opened(comm, path, encoding) as source:
        try:
            content = _read_content(source, stated, choices, weight)
        except InputError:
            # Only now, since a small METIS file may have that shape by chance.
            if stated == "orlib" or not (stated or source.extension in METIS_EXTENSIONS):
                foreign.refuse_columnwise([row.text for row in source.rows], source.is_whole)
            raise
    if isinstance(content, Draft):
        if given := weights_given(
            comm, weights, Naming.of(comm, content.labels), encoding, default
        ):
            content.weights = content.own.placed(given)
    else:
        given = weights_given(comm, weights, content.naming(comm), encoding, default)
        listed = vertex_list(comm, vertices, content, encoding)
        content = _draft_of_pairs(source, content, given, listed)
    if content.reading.header and not content.vertices:
        source.warn("the table has a header and no rows; reading it as a graph with no vertices")
    if source.container and content.table is None:
        content.reading = content.reading._replace(format=source.container)
    if given is not None:
        origin = "argument" if given.lines is None else given.origin
        content.reading = content.reading._replace(weights=origin)
    with prefixed(f"{given.origin if given else source.path}: "):
        return content.finish(self_loops, source.path)
