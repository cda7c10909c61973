"""Parquet files of edges or of a matrix, which are read as the data frames that they are."""

from __future__ import annotations

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.cells.choices import Choices
from disredu.formats.files.source import Source
from disredu.formats.files.typed_tables import Frame, text_of
from disredu.formats.labelled import Edges
from disredu.formats.objects.frames import ends_of
from disredu.formats.objects.squares import read_square
from disredu.graph.labels import spells_integer
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array


def _keys(ends: Array) -> core.io.Keys:
    """Integers, also where a text column spells them, or else names."""
    if ends.dtype.kind == "i":
        return core.io.Keys.of_integers(ends)
    texts = [
        str(int(end)) if isinstance(end, float) and end.is_integer() else text_of(end)
        for end in ends.tolist()
    ]
    if all(map(spells_integer, texts)):
        return core.io.Keys.of_integers(np.array(list(map(int, texts)), np.int64))
    return core.io.Keys.of_names(texts)


def read_parquet(source: Source, format: str | None, choices: Choices) -> Draft | Edges:
    """Collective. `format` is the one that the user stated."""
    comm, frame = source.comm, source.frame or Frame(None)
    if format != "edgelist" and (draft := read_square(comm, frame, choices, format == "matrix")):
        return draft
    if format == "matrix":
        raise InputError("this is no square matrix of numbers, with or without labels")
    found = ends_of(comm, frame, choices, in_order=True, is_edge_list=format == "edgelist")
    keys = _keys(found.pairs.ravel())
    are_numbers = comm.bcast(not any(isinstance(end, str | bytes) for end in found.pairs.flat[:2]))
    return Edges(
        keys,
        found.lone_pairs,
        found.reading._replace(header=True),
        are_numbers=are_numbers,
        parts=found.parts,
    )
