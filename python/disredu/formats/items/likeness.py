"""From vectors, fingerprints and words to the traits by which the core compares them."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from disredu.formats.row_errors import refuse_row
from disredu.formats.tables.columns import column_of, is_gap, library_of
from disredu.formats.tables.frames import Frame, is_frame
from disredu.graph.labels import quoted
from disredu.graph.vectors import Traits
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.optional import optional
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted
from disredu.runtime.words import choose

SIMILARITIES = ("cosine", "tanimoto")
# A cosine that a user computes in the vectors' own type has been rounded a few times.
_ROUNDINGS = 4
# Far less than two fractions of up to 100,000 bits can differ by, and more than their rounding.
_FRACTION_SLACK = 1e-12
_MOST_BITS = 2**32
# Sequence files use lower case to mark a base, not to name another.
_BASES = set("ACGTUN-")


def _common_length(comm: Ranks, lengths: Ids, lines: Ids, noun: str, unit: str) -> int:
    """Collective. Return that of the first row of all, and refuse any other."""
    length = shares.first_of(comm, int(lengths[0]) if len(lengths) else None) or 0
    with agreed(comm):
        for i in np.flatnonzero(lengths != length)[:1]:
            raise InputError(
                f"line {lines[i]}: this {noun} has {counted(lengths[i], unit)}, but the first has "
                f"{length}; all must be equally long"
            )
    return length


def _flat(given: Any, lines: Ids) -> tuple[Array, Ids]:
    """Return all entries and the length of each row. An array in rows is not copied."""
    if is_frame(given):
        frame = Frame(given)
        columns = [frame.column(i).numbers("entry", lines).values for i in range(frame.width)]
        given = np.stack(columns, axis=1)
    elif library_of(given) == "pyarrow" and hasattr(given.type, "value_field"):
        compute = optional("pyarrow.compute")
        lengths = np.asarray(compute.list_value_length(given).fill_null(0), np.int64)
        return np.asarray(compute.list_flatten(given)), lengths
    elif hasattr(given, "__array__"):
        if hasattr(given, "compressed") and given.ndim == 2:
            refuse_row(
                np.count_nonzero(np.ma.getmaskarray(given), axis=1) > 0, lines, "an entry is masked"
            )
        given = np.asarray(given)
    if isinstance(given, np.ndarray) and given.ndim == 2:
        return given.reshape(-1), np.full(len(given), given.shape[1])
    rows = [np.asarray(row) for row in given]
    refuse_row(np.array([row.ndim != 1 for row in rows], bool), lines, "expected a row of numbers")
    return np.concatenate(rows or [np.empty(0, bool)]), np.array(list(map(len, rows)), np.int64)


def _matrix(comm: Ranks, given: Any, lines: Ids) -> Array:
    with agreed(comm):
        values, lengths = _flat(given, lines)
        if values.dtype.kind not in "biuf":
            raise InputError(
                f"the entries of a vector are real numbers, not of type {values.dtype}"
            )
    return values.reshape(len(lines), _common_length(comm, lengths, lines, "vector", "number"))


def _of_directions(comm: Ranks, given: Any, lines: Ids, similarity: float) -> Traits:
    with agreed(comm):
        if hasattr(given, "tocsr"):
            raise InputError('the cosine takes dense rows; pass toarray(), or metric="tanimoto"')
    rows = _matrix(comm, given, lines)
    is_wide = comm.allreduce(rows.size > 0 and not np.can_cast(rows.dtype, np.float32))
    rows = np.ascontiguousarray(rows, np.float64 if is_wide else np.float32)
    with agreed(comm):
        sizes = np.maximum(rows.max(axis=1, initial=0), -rows.min(axis=1, initial=0))
        refuse_row(~np.isfinite(sizes), lines, "the vector has an entry that is not finite")
        refuse_row(sizes == 0, lines, "the vector is zero, so it has no direction")
    slack = _ROUNDINGS * float(np.finfo(rows.dtype).eps) + rows.shape[1] * 2.0**-52
    return Traits(similarity - slack, rows.reshape(-1), np.full(len(rows), rows.shape[1]))


def _set_bits(rows: Array) -> tuple[Array, Ids]:
    row, bit = np.divmod(np.flatnonzero(rows), max(rows.shape[1], 1))
    return bit.astype(np.uint32), np.bincount(row, minlength=len(rows))


def _of_rdkit(comm: Ranks, vectors: Sequence[Any], lines: Ids) -> tuple[Array, Ids]:
    with agreed(comm):
        is_other = np.array([not hasattr(each, "GetOnBits") for each in vectors], bool)
        refuse_row(is_other, lines, "expected one of RDKit's bit vectors")
    _common_length(comm, np.array([each.GetNumBits() for each in vectors]), lines, "vector", "bit")
    structures = optional("rdkit.DataStructs", "fingerprints of RDKit")
    with agreed(comm):
        if all(isinstance(each, structures.ExplicitBitVect) for each in vectors):
            stored = list(map(structures.ExplicitBitVect.ToBinary, vectors))
            return core.likeness.unpack_fingerprints(stored)
        lists = [np.sort(np.array(list(each.GetOnBits())).astype(np.uint32)) for each in vectors]
        return np.concatenate(lists), np.array(list(map(len, lists)))


def _of_bits(comm: Ranks, given: Any, lines: Ids, similarity: float) -> Traits:
    not_truth = "tanimoto takes truth values, or 0 and 1; pass `rows > 0`, or unpack packed bits"
    is_listed = isinstance(given, list | tuple) or getattr(given, "dtype", None) == np.dtype(object)
    if comm.allreduce(is_listed and any(hasattr(each, "GetNumBits") for each in given)):
        bits, sizes = _of_rdkit(comm, list(given), lines)
    elif comm.allreduce(hasattr(given, "tocsr")):
        bits, sizes = np.empty(0, np.uint32), np.empty(0, np.int64)
        with agreed(comm):
            if len(lines):
                rows = given.tocsr(copy=True)
                rows.sum_duplicates()
                rows.eliminate_zeros()
                if rows.shape[1] > _MOST_BITS:
                    raise InputError(f"the matrix has {rows.shape[1]} columns; the limit is 2^32")
                bits, sizes = rows.indices.astype(np.uint32), np.diff(rows.indptr).astype(np.int64)
                refuse_row(rows.data != 1, np.repeat(lines, sizes), not_truth)
    else:
        rows = _matrix(comm, given, lines)
        bits, sizes = _set_bits(rows)
        with agreed(comm):
            row = np.repeat(np.arange(len(rows)), sizes)
            refuse_row(rows[row, bits] != 1, lines[row], not_truth)
    with agreed(comm):
        refuse_row(sizes == 0, lines, "the vector is zero, so its similarity is not defined")
    return Traits(similarity - _FRACTION_SLACK, bits, sizes)


def traits_of_vectors(
    comm: Ranks, given: Any, lines: Ids, similarity: Any, metric: str | None
) -> Traits:
    """Collective. Take this rank's rows, and the line by which an error names each."""
    is_cosine = choose("metric", metric or "cosine", SIMILARITIES) == "cosine"
    is_real = isinstance(similarity, numbers.Real) and not isinstance(similarity, bool)
    if not is_real or not -is_cosine <= float(similarity) <= 1:
        raise InputError(f"the similarity must be from {-is_cosine} to 1, not {similarity!r}")
    threshold = float(str(similarity) if isinstance(similarity, np.floating) else similarity)
    return (_of_directions if is_cosine else _of_bits)(comm, given, lines, threshold)


def traits_of_words(comm: Ranks, given: Iterable[Any], lines: Ids, mismatches: Any) -> Traits:
    """Collective. A word has one bit for each place and letter, so its matches are common bits."""
    is_whole = isinstance(mismatches, numbers.Integral) and not isinstance(mismatches, bool)
    if not is_whole or mismatches < 0:
        raise InputError(f"mismatches must be an integer of at least 0, not {mismatches!r}")
    with agreed(comm):
        cells = column_of(given).cells()
        words = [cell.decode("latin-1") if isinstance(cell, bytes) else cell for cell in cells]
        for line, word in zip(lines.tolist(), words, strict=True):
            if is_gap(word) or not isinstance(word, str):
                cause = "the word is missing" if is_gap(word) else f"{quoted(word)} is no text"
                raise InputError(f"line {line}: {cause}")
    length = _common_length(comm, np.array(list(map(len, words))), lines, "word", "letter")
    letters = np.frombuffer("".join(words).encode("utf-32-le", "surrogatepass"), np.uint32)
    alphabet = np.unique(np.concatenate(comm.allgather(np.flatnonzero(np.bincount(letters)))))
    if length * len(alphabet) > _MOST_BITS:
        raise InputError("the words' length times the number of their letters passes 2^32")
    capitals = [chr(letter).upper() for letter in alphabet.tolist()]
    are_bases = set(capitals) <= _BASES and len(set(capitals)) > 2
    ranks = np.array(list(map(capitals.index, capitals)) if are_bases else range(len(alphabet)))
    bits = ranks.astype(np.uint32)[alphabet.searchsorted(letters)].reshape(len(words), length)
    bits += np.arange(length, dtype=np.uint32) * np.uint32(len(alphabet))
    common = max(length - int(mismatches), 0)
    threshold = common / max(2 * length - common, 1) - _FRACTION_SLACK
    return Traits(threshold, bits.reshape(-1), np.full(len(words), length))
