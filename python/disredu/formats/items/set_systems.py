"""Set packing: each set is a vertex, and sets that share an element conflict."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from disredu.formats.assembly import Draft, keys_of
from disredu.formats.files.source import Source, prefixed
from disredu.formats.items.geometry import Looks
from disredu.formats.objects.fingerprint import contributes, require_alike
from disredu.formats.roles.spellings import (
    merge_accents,
    refuse_joined_names,
    warn_of_lookalike_elements,
)
from disredu.formats.tables import headings
from disredu.formats.tables.cells import Cells, is_number
from disredu.formats.tables.columns import column_of, is_gap, library_of
from disredu.formats.tables.frames import Frame, is_frame
from disredu.formats.tables.layout import BLANKS, DELIMITERS, Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.splitting import dialect_of
from disredu.formats.tables.table import Schema
from disredu.formats.vertices import index_mark, is_series
from disredu.graph.distributed import GraphData
from disredu.graph.items import Comparing, Description, Items
from disredu.graph.labels import Labels, earlier_twins, label_array, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.vectors import Traits
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids

_MOST_ELEMENTS = 2**31
_OWN_FIELDS = "give each element a field of its own, with one separator throughout"


def _spread(comm: Ranks, sizes: Ids, values: Array, starts: list[int]) -> tuple[Ids, Array]:
    sizes = shares.reslice(comm, sizes, starts)
    return sizes, shares.reslice(comm, values, shares.running_totals(comm, int(sizes.sum())))


def draft_of_items(
    comm: Ranks,
    sizes: Ids,
    elements: Ids,
    spreads: bool,
    looks: Looks | None = None,
    how: Comparing | None = None,
) -> Draft:
    """Collective. Take each rank's consecutive items, and share them out evenly if it `spreads`."""
    places, radius, traits = looks or Looks()
    places = np.empty((len(sizes), 0)) if places is None else places
    if spreads and comm.size > 1:
        total, width = comm.allreduce(len(sizes)), places.shape[1]
        starts = [total * rank // comm.size for rank in range(comm.size + 1)]
        sizes, elements = _spread(comm, sizes, elements, starts)
        places = shares.reslice(comm, places.ravel(), [width * start for start in starts])
        places = places.reshape(len(sizes), width)
        if traits is not None:
            lengths, values = _spread(comm, traits.sizes, traits.values, starts)
            labels = None if traits.labels is None else shares.reslice(comm, traits.labels, starts)
            traits = Traits(traits.threshold, values, lengths, labels)
    described = Description(
        places, radius, np.concatenate(([0], np.cumsum(sizes))), elements, traits
    )
    started = time.perf_counter()
    items = Items(comm, described, how.threads if how else 1)
    draft = Draft(comm, items.first_rows(how), vectors=items.vectors)
    if items.vectors and items.is_listed:
        items.vectors.expect_after(time.perf_counter() - started)
        return draft
    if items.vectors:
        items.vectors.copy_for(items.conflicts)
    draft.reading, draft.items = Reading("sets"), items
    return draft


def _numbers_of(comm: Ranks, keys: core.io.Keys) -> Ids:
    return core.io.number_keys(comm.handle(), keys, core.io.Keys())[1]


def draft_of_sets(comm: Ranks, sizes: Ids, keys: core.io.Keys) -> Draft:
    """Collective. Take each rank's consecutive sets of a file, and number them from 1."""
    draft = draft_of_items(comm, sizes, _numbers_of(comm, keys), spreads=True)
    draft.labels = Labels(base=1)
    return draft


def _heads_sets(row: Sequence[str], later: Cells) -> bool:
    return headings.is_measure(next(filter(None, row))) and not any(map(is_number, row))


def read_sets(source: Source) -> Draft:
    """Collective. A line has a set's weight, then its elements. The sets are numbered from 1."""
    # Most rows may have no element, so any row that has a delimiter shows it.
    lines = b"".join(row.text for row in source.rows)
    rare = next((each for each in "\t;," if each.encode() in lines), BLANKS)
    delimiter = dialect_of(source, Wish()).delimiter
    delimiter = delimiter if delimiter in DELIMITERS else rare
    table = table_in(source, Wish(None, (), _heads_sets, [delimiter], is_ragged=True))
    start = table.own[0] if table.own else 0
    cells = (cell for i in table.own[1:] for cell in table.cells(i))
    for cell in cells if source.container or delimiter != BLANKS else ():
        if set(cell) & set(",;|") - {delimiter}:
            raise InputError(f"the cell {quoted(cell)} holds a list; {_OWN_FIELDS}")
    rows = table.read(Schema(listed=start + 1, numbers=[(start, "weight")]))
    merge_accents(source.comm, rows.keys, None)
    refuse_joined_names(source.comm, rows.keys, _OWN_FIELDS, fits_lists=len(table.own) <= 2)
    warn_of_lookalike_elements(source, rows.keys)
    draft = draft_of_sets(source.comm, np.diff(rows.row_ends, prepend=0), rows.keys)
    draft.reading = Reading("sets", header=table.has_header)
    draft.weights = draft.own.resliced(
        as_weights(rows.numbers[0].values)._replace(rounded=rows.numbers[0].rounded)
    )
    return draft


def _incidence(rows: Array, must_be: bool = False) -> tuple[Ids, Ids] | None:
    """Return the sizes and the elements, if the rows say which elements each set has.

    Two columns of 0 and 1 may also be sets of two elements, if they are integers.
    """
    rows = np.where(rows != rows, 0, rows) if rows.dtype.kind == "f" else rows
    marks = set(np.unique(rows).tolist()) - {0}
    is_wide = must_be or rows.shape[1] > 2 or rows.dtype.kind in "bf" or marks == {255}
    if is_wide and (marks <= {1} or (len(marks) == 1 and not rows.all())):
        return np.count_nonzero(rows, axis=1), np.nonzero(rows)[1].astype(np.int64)
    has_zeros = 2 * np.count_nonzero((rows == 0).sum(axis=1) > 1) >= len(rows) > 1 and is_wide
    if must_be or has_zeros or (min(marks, default=0) == -1 and (rows[:, -1] == -1).sum() > 1):
        raise InputError(
            "these rows may be counts, or elements that are padded; pass `rows > 0` for an "
            "incidence matrix, or else each set as a set"
        )
    return None


def _of_frame(frame: Frame) -> tuple[Ids, Ids]:
    columns = [frame.column(i) for i in range(frame.width)]
    with prefixed("a frame of sets has 0 or 1 for each element: ", has_rows=True):
        lines = np.arange(frame.length)
        numbers = [column.numbers("entry", lines, default=0).values for column in columns]
    found = _incidence(np.array(numbers, float).reshape(frame.width, frame.length).T, must_be=True)
    assert found is not None
    return found


def _of_collections(sets: Iterable[Any]) -> tuple[Ids, Array]:
    """A missing value pads the shorter rows of a table, and is no element."""
    listed, is_ordered = [], True
    for index, members in enumerate(sets):
        if not isinstance(members, Iterable) or isinstance(members, str | bytes):
            raise InputError(f"set {index} is {quoted(members)}; put its elements in a list")
        is_ordered &= not isinstance(members, set | frozenset)
        listed.append(members.as_py() if hasattr(members, "as_py") else list(members))
    sizes = np.fromiter(map(len, listed), np.int64)
    elements = object_array(itertools.chain.from_iterable(listed))
    kinds, gaps = set(map(type, elements)), np.zeros(len(elements), bool)
    if not kinds <= {int, str, tuple} or (str in kinds and "" in elements):
        gaps = np.fromiter(map(is_gap, elements), bool)
        kinds = set(map(type, elements[~gaps]))
    are_truths = bool(kinds) and kinds <= {bool, np.bool_}
    if len(elements) and sizes.min() == sizes.max() and is_ordered:
        if are_truths or (not gaps.any() and all(issubclass(kind, Real) for kind in kinds)):
            rows = np.array(np.where(gaps, False, elements).tolist()).reshape(len(sizes), -1)
            if rows.dtype != object and (found := _incidence(rows)):
                return found
    elif are_truths and is_ordered:
        raise InputError("the rows of an incidence matrix must all have one length")
    owners = np.repeat(np.arange(len(sizes)), sizes)[~gaps]
    return np.bincount(owners, minlength=len(sizes)), elements[~gaps]


def _listed(sets: Any) -> tuple[Ids, Array, Array | None]:
    """The size of each set, all their elements, and the sets' names if they have any."""
    if hasattr(sets, "tocsr"):
        rows = sets.tocsr()
        if not rows.data.all():
            rows = rows.copy()
            rows.eliminate_zeros()
        return np.diff(rows.indptr).astype(np.int64), rows.indices.astype(np.int64), None
    if is_frame(sets):
        return *_of_frame(frame := Frame(sets)), frame.row_names()
    if is_series(sets):
        return *_of_collections(sets), Frame(sets).row_names()
    if library_of(sets):
        sets = [each or () for each in column_of(sets).cells()]
    elif isinstance(sets, np.ndarray):
        sets = sets.tolist() if hasattr(sets, "mask") else np.asarray(sets)  # np.matrix too
        is_numeric = isinstance(sets, np.ndarray) and sets.ndim == 2 and sets.dtype.kind in "biu"
        if is_numeric and (found := _incidence(sets)):
            return *found, None
    if not isinstance(sets, Iterable) or isinstance(sets, str):
        raise InputError(
            f"expected sets, or a sparse matrix with a row for each, not {type(sets).__name__}"
        )
    if isinstance(sets, Mapping):
        return *_of_collections(sets.values()), label_array(list(sets))
    return *_of_collections(sets), None


def _keys(comm: Ranks, elements: Array) -> core.io.Keys:
    """Collective. Elements are equal as Python's sets have it."""
    kinds: set[type] = set(map(type, elements)) if elements.dtype == object else {int}
    kinds = set().union(*comm.allgather({kind if kind in (int, str) else object for kind in kinds}))
    if kinds <= {str} or (
        kinds == {int} and not comm.allreduce(max(map(abs, elements.tolist()), default=0) >= 2**63)
    ):
        return keys_of(elements)
    try:
        distinct = itertools.chain(*comm.allgather(list(dict.fromkeys(elements.tolist()))))
    except TypeError as error:
        raise InputError(f"an element cannot be in a set: {error}") from error
    numbers = {element: i for i, element in enumerate(dict.fromkeys(distinct))}
    if not all(element in numbers for element in elements.tolist()):
        raise InputError("between ranks, elements must compare by value, as numbers and tuples do")
    return core.io.Keys.of_integers(
        np.fromiter(map(numbers.__getitem__, elements.tolist()), np.int64)
    )


def numbered(comm: Ranks, elements: Array) -> Ids:
    """Collective. Return numbers from 0 for integers or any objects, equal where those are."""
    are_numbers = elements.dtype != object and (
        not len(elements) or (elements.min() >= 0 and elements.max() < _MOST_ELEMENTS)
    )
    if not comm.allreduce(not are_numbers and len(elements) > 0):
        return elements.astype(np.int64, copy=False)
    return _numbers_of(comm, _keys(comm, elements))


def item_labels(
    comm: Ranks, given: Any, names: Array | None, count: int, starts: list[int]
) -> Labels:
    """Collective. Take the names of this rank's `count` items. None stands for an index from 0."""
    marks = tuple(comm.allgather(index_mark(given)))
    if not comm.allreduce(names is not None):
        return Labels(index_marks=marks)
    labels = np.arange(count) if names is None else names
    if comm.allreduce(labels.dtype == object):
        labels = labels.astype(object)
        keys = core.io.Keys.of_names(map(repr, labels))
    else:
        keys = core.io.Keys.of_integers(labels)
    complaints = (
        f"two items are both called {quoted(labels[i])}; a frame's index names its items, so make "
        "it distinct, as reset_index() does"
        for i in np.flatnonzero(earlier_twins(comm, keys) >= 0)[:1]
    )
    shares.refuse_any(comm, next(complaints, None))
    return Labels(None, shares.reslice(comm, labels, starts), index_marks=marks)


def graph_from_sets(
    comm: Ranks, sets: Any, weights: Any, root: int | None, default: Any
) -> GraphData:
    """Collective. See Graph.from_sets."""
    is_own = contributes(comm, root, "ignore")
    if root is not None:
        require_alike(comm, sets, weights, root, "root=None")
    if not is_own or (sets is None and root is None):
        sets, weights = [], None
    sizes, elements, names = _listed(sets)
    draft = draft_of_items(comm, sizes, numbered(comm, elements), spreads=root is not None)
    draft.labels = item_labels(comm, sets, names, len(sizes), draft.starts)
    return draft.weigh(weights, default).finish("ignore")
