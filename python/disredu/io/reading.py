"""Reading a graph in any format. The larger readers are imported on use, for a quick start."""

from __future__ import annotations

import os
from typing import Any

from disredu import shares
from disredu.atomic import StrPath
from disredu.errors import InputError
from disredu.graph import Graph, SelfLoops, timed
from disredu.io.assembly import Draft, GivenWeights, given_weights, is_keyed, require_loop_policy
from disredu.io.detection import METIS_EXTENSIONS, detect, format_named
from disredu.io.metis import read_metis
from disredu.io.pairs import read_dimacs, read_matrix
from disredu.io.source import Source, opened
from disredu.parallel import MPI, agreed, core, resolve_comm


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
        from disredu.io.parhip import read_parhip

        return read_parhip(source)
    from disredu.io.edge_list import read_edge_keys

    return read_edge_keys(source, stated)


def _draft_of_edge_list(source: Source, ends: core.io.Keys, given: GivenWeights | None) -> Draft:
    from disredu.io.labelled import draft_from_keys
    from disredu.io.spellings import merge_accents, warn_of_lookalikes

    merge_accents(source.comm, ends, given)
    draft = draft_from_keys(source.comm, ends, given)
    warn_of_lookalikes(draft, source.path)
    return draft


def _given(comm: MPI.Intracomm, weights: Any, encoding: str | None) -> GivenWeights | None:
    path = os.fspath(weights) if isinstance(weights, str | os.PathLike) else None
    is_absent, path, keyed = comm.bcast((weights is None, path, is_keyed(weights)))
    if is_absent:
        return None
    if path is not None:
        from disredu.io.weight_file import read_weights

        return read_weights(comm, path, encoding)
    with agreed(comm):
        return given_weights(weights if comm.rank == 0 else None, keyed)


@timed
def read_graph(
    path: StrPath,
    *,
    comm: MPI.Comm | None = None,
    format: str | None = None,
    weights: Any = None,
    self_loops: SelfLoops = "ignore",
    encoding: str | None = None,
) -> Graph:
    """Collective. Read a graph; each rank gets consecutive vertices, balanced by edges.

    Args:
        path: A file in one of FORMATS. Text may be compressed with gzip, bzip2 or xz.
        comm: The ranks that share the graph; MPI.COMM_WORLD by default.
        format: One of FORMATS, in place of detection from content and extension.
        weights: Replaces the file's own weights: the path of a file with one weight a line or
            `vertex,weight` rows, or rank 0's whole array or mapping.
        self_loops: "forbid" keeps a vertex with a loop out of every solution.
        encoding: That of text with no byte-order mark, if it is not UTF-8.

    Raises:
        InputError: On every rank, naming the file, the line and the cause.
    """
    comm = resolve_comm(comm)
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
