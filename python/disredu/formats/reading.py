"""Reading a graph in any format. The larger readers are imported on use, for a quick start."""

from __future__ import annotations

import os
from typing import Any

from disredu.formats.assembly import (
    Draft,
    GivenWeights,
    given_weights,
    is_keyed,
    require_loop_policy,
)
from disredu.formats.detection import METIS_EXTENSIONS, detect, format_named
from disredu.formats.metis import read_metis
from disredu.formats.pairs import read_dimacs, read_matrix
from disredu.formats.source import Source, opened
from disredu.graph.distributed import GraphData
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed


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


def _read_content(source: Source, stated: str | None) -> Draft | core.io.Keys:
    if source.size == 0:
        raise InputError("the file is empty")
    format = stated or detect(source)
    if not source.rows and format != "parhip":
        source.warn("the file has no data; reading it as a graph with no vertices")
        return core.io.Keys()
    if format == "metis":
        is_guess = not stated and source.extension not in METIS_EXTENSIONS
        return _read_guessed_metis(source) if is_guess else read_metis(source)
    if format in ("dimacs", "pace", "mtx"):
        return read_matrix(source) if format == "mtx" else read_dimacs(source)
    if format == "parhip":
        from disredu.formats.parhip import read_parhip

        return read_parhip(source)
    from disredu.formats.edge_list import read_edge_keys

    return read_edge_keys(source, stated)


def _draft_of_edge_list(source: Source, ends: core.io.Keys, given: GivenWeights | None) -> Draft:
    from disredu.formats.labelled import draft_from_keys
    from disredu.formats.spellings import merge_accents, warn_of_lookalikes

    merge_accents(source.comm, ends, given)
    draft = draft_from_keys(source.comm, ends, given)
    warn_of_lookalikes(draft, source.path)
    return draft


def _given(comm: Ranks, weights: Any, encoding: str | None) -> GivenWeights | None:
    path = os.fspath(weights) if isinstance(weights, str | os.PathLike) else None
    is_absent, path, keyed = comm.bcast((weights is None, path, is_keyed(weights)))
    if is_absent:
        return None
    if path is not None:
        from disredu.formats.weight_file import read_weights

        return read_weights(comm, path, encoding)
    with agreed(comm):
        return given_weights(weights if comm.rank == 0 else None, keyed)


def read_file(
    comm: Ranks,
    path: StrPath,
    format: str | None,
    weights: Any,
    self_loops: str,
    encoding: str | None,
) -> GraphData:
    """Collective. See disredu.read_graph."""
    require_loop_policy(comm, self_loops)
    shares.require_same(comm, format=format, encoding=encoding)
    stated = None if format is None else format_named(format)
    given = _given(comm, weights, encoding)
    with opened(comm, path, encoding) as source:
        content = _read_content(source, stated)
    if not isinstance(content, Draft):
        content = _draft_of_edge_list(source, content, given)
    elif given is not None:
        content.weigh(given)
    try:
        return content.finish(self_loops, source.path)
    except InputError as error:
        raise InputError(f"{given.origin if given else source.path}: {error}") from None
