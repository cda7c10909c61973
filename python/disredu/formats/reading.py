"""Reading a graph in any format. The larger readers are imported on use, for a quick start."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from disredu.formats.assembly import (
    Draft,
    GivenWeights,
    require_loop_policy,
)
from disredu.formats.cells.choices import Choices
from disredu.formats.cells.vertex_lists import beside, vertex_list
from disredu.formats.cells.weight_file import weights_given
from disredu.formats.detection import METIS_EXTENSIONS, detect, format_named
from disredu.formats.files import decoding
from disredu.formats.files.source import Role, Source, opened
from disredu.formats.graph_files.metis import read_metis
from disredu.formats.graph_files.pairs import read_dimacs, read_matrix
from disredu.formats.items import packings
from disredu.formats.items.set_systems import read_sets
from disredu.formats.labelled import Edges, VertexList, draft_from_edges, text_parts
from disredu.formats.table_files import phylip
from disredu.graph.distributed import GraphData
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks

_DELIMITERS_OF = {"csv": (";", ","), **dict.fromkeys(("tsv", "xlsx"), ("\t",))}


def _role(format: str | None) -> Role:
    if format in (None, "edgelist", "csv", "tsv", "matrix", "parquet"):
        return "edges"
    return "keyed rows" if format in ("adjlist", "sif") else "rows"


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
    from disredu.formats.cells import tables
    from disredu.formats.table_files import adjacency, edge_list, matrix_file

    stated = None if stated == source.container else stated
    if stated != "edgelist":
        adjacency.refuse_multiline(source)
    if format in ("adjlist", "sif"):
        return adjacency.read_adjacency_list(source, format, choices)
    if stated is None and choices.columns is None and adjacency.has_colons(source):
        return adjacency.read_adjacency_list(source, "adjlist", choices)
    sample = tables.sample_edges(source, _DELIMITERS_OF.get(format, tables.DELIMITERS))
    may_be_matrix = format == "matrix" or (stated != "edgelist" and choices.columns is None)
    if may_be_matrix and (
        shape := matrix_file.find_matrix(source, sample, choices, format == "matrix")
    ):
        return matrix_file.read_matrix_file(source, sample.delimiter, shape, choices)
    if stated is None and choices.is_for_matrix and phylip.has_count(source):
        return phylip.read_phylip(source, choices)
    return edge_list.read_edge_list(source, sample, stated, choices)


def _read_content(
    source: Source, stated: str | None, choices: Choices, weight: str | None
) -> Draft | Edges:
    if source.size == 0 and not (source.container == "parquet" and _role(stated) == "edges"):
        raise InputError("the file is empty")
    format = stated or detect(source)
    if format in ("xlsx", "parquet") and format != source.container:
        raise InputError(f"the file is not {format}")
    if format in ("graphml", "gml", "json"):
        from disredu.formats.graph_files.documents import read_document

        choices.require_unused(f"a file in the format {format}")
        return read_document(source, format, weight)
    if weight != "weight":
        raise InputError(f"a file in the format {format} has no attribute to take weights from")
    if decoding.bitmap_preamble(source.head):
        from disredu.formats.graph_files.bitmaps import read_bitmap

        if format != "dimacs":
            raise InputError(f"the file is binary DIMACS, not {format}")
        choices.require_unused("a binary DIMACS file")
        return read_bitmap(source)
    if format == "sets":
        choices.require_unused("a file of sets")
        return read_sets(source)
    if source.container == "parquet":
        if _role(stated) == "edges":
            from disredu.formats.table_files.parquet import read_parquet

            return read_parquet(source, stated, choices)
        choices = dataclasses.replace(choices, header=True)
    is_guess = not stated and source.extension not in METIS_EXTENSIONS
    if format == "metis" and is_guess and choices != Choices():
        format = "edgelist"
    if not source.rows and format != "parhip":
        source.warn("the file has no data; reading it as a graph with no edges")
        parts = text_parts(choices.part_count)
        return Edges(core.io.Keys(), np.empty(0, np.int64), Reading(format), parts=parts)
    if format == "phylip":
        return phylip.read_phylip(source, choices)
    if format in ("cats", "orlib"):
        choices.require_unused(f"a file in the format {format}")
        return packings.read_cats(source) if format == "cats" else packings.read_orlib(source)
    if format in ("dimacs", "pace", "mtx"):
        choices.require_unused(f"a file in the format {format}", takes_where=True)
        return read_matrix(source, choices) if format == "mtx" else read_dimacs(source, choices)
    if format not in ("metis", "parhip"):
        return _read_table(source, format, stated, choices)
    choices.require_unused(f"a file in the format {format}")
    if format == "metis":
        return _read_guessed_metis(source) if is_guess else read_metis(source)
    from disredu.formats.graph_files.parhip import read_parhip

    return read_parhip(source)


def _draft_of_table(
    source: Source, edges: Edges, given: GivenWeights | None, listed: VertexList | None
) -> Draft:
    from disredu.formats.cells.spellings import merge_accents, warn_of_lookalikes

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
) -> GraphData:
    """Collective. See disredu.read_graph."""
    require_loop_policy(comm, self_loops)
    shares.require_same(comm, format=format, encoding=encoding, weight=weight, **table)
    vertices = vertices if comm.rank == 0 else None
    weights = beside(vertices, weights)
    choices = Choices.of(**table, has_list=comm.bcast(vertices is not None))
    stated = None if format is None else format_named(format)
    # A fault in the weights shows early, unless only the headings can tell the form of an id.
    given = weights_given(comm, weights, encoding, 1) if choices.part_count == 1 else None
    with opened(comm, path, encoding, _role(stated)) as source:
        content = _read_content(source, stated, choices, weight)
    if not isinstance(content, Draft):
        given = given or weights_given(comm, weights, encoding, content.part_count)
        listed = vertex_list(comm, vertices, content, encoding)
        content = _draft_of_table(source, content, given, listed)
    elif given is not None:
        content.weigh(given)
    if content.reading.header and not content.vertices:
        source.warn("the table has a header and no rows; reading it as a graph with no vertices")
    if source.container:
        content.reading = content.reading._replace(format=source.container)
    if given is not None:
        origin = "argument" if given.lines is None else given.origin
        content.reading = content.reading._replace(weights=origin)
    try:
        return content.finish(self_loops, source.path)
    except InputError as error:
        raise InputError(f"{given.origin if given else source.path}: {error}") from None
