"""Set packing: each set is a vertex, and sets that share an element conflict."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from disredu.formats.assembly import Draft, by_label, is_keyed, keys_of
from disredu.formats.cells import columns, tables
from disredu.formats.cells.joined_names import doubt_joined_names
from disredu.formats.cells.spellings import merge_accents, warn_of_lookalike_elements
from disredu.formats.files.source import Source
from disredu.formats.objects.arrays import contributes
from disredu.formats.objects.fingerprint import warn_if_different
from disredu.graph.distributed import GraphData
from disredu.graph.items import Description, Items
from disredu.graph.labels import Labels, label_array, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids

_MOST_ELEMENTS = 2**31
_OWN_FIELDS = "give each element a field of its own, with one separator throughout"


def draft_of_items(
    comm: Ranks,
    sizes: Ids,
    elements: Ids,
    spreads: bool,
    places: Array | None = None,
    radius: float | None = None,
) -> Draft:
    """Collective. Take each rank's consecutive items, and share them out evenly if it `spreads`."""
    places = np.empty((len(sizes), 0)) if places is None else places
    if spreads and comm.size > 1:
        total, width = comm.allreduce(len(sizes)), places.shape[1]
        starts = [total * rank // comm.size for rank in range(comm.size + 1)]
        sizes = shares.reslice(comm, sizes, starts)
        elements = shares.reslice(comm, elements, shares.running_totals(comm, int(sizes.sum())))
        places = shares.reslice(comm, places.ravel(), [width * start for start in starts])
        places = places.reshape(len(sizes), width)
    offsets = np.concatenate(([0], np.cumsum(sizes)))
    items = Items(comm, Description(places, radius, offsets, elements))
    return Draft(comm, items.first_rows(), reading=Reading("sets"), items=items)


def _numbers_of(comm: Ranks, keys: core.io.Keys) -> Ids:
    return core.io.number_keys(comm.handle(), keys, core.io.Keys())[1]


def draft_of_sets(comm: Ranks, sizes: Ids, keys: core.io.Keys) -> Draft:
    """Collective. Take each rank's consecutive sets of a file, and number them from 1."""
    draft = draft_of_items(comm, sizes, _numbers_of(comm, keys), spreads=True)
    draft.labels = Labels(base=1)
    return draft


def read_sets(source: Source) -> Draft:
    """Collective. A line has a set's weight, then its elements. The sets are numbered from 1."""
    delimiter, rows, after = tables.sample(source)
    if delimiter == tables.NO_DELIMITER:
        lines = b"".join(row.line.text for row in rows)
        delimiter = next((each for each in "\t;," if each.encode() in lines), tables.BLANKS)
        rows = tables.split([row.line for row in rows], delimiter)
    has_header = bool(rows) and columns.is_measure(rows[0].fields[0])
    layout = core.io.TableLayout()
    layout.delimiter = delimiter
    layout.all_keys = True
    layout.value_column = 0
    for row in rows[has_header:]:
        if delimiter != tables.BLANKS and any(
            set(text) & set(",;|") - {delimiter} for text in row.fields[1:]
        ):
            raise row.line.refuse(f"a cell holds a list; {_OWN_FIELDS}")
    table = tables.read_table(source, layout, rows[0].line if has_header else after)
    keys = tables.floats_as_integers(source.comm, table.keys)
    merge_accents(source.comm, keys, None)
    are_single = all(len(row.fields) <= 2 for row in rows[has_header:])
    doubt_joined_names(source, keys, _OWN_FIELDS, fits_lists=are_single)
    warn_of_lookalike_elements(source, keys)
    draft = draft_of_sets(source.comm, np.diff(table.row_ends, prepend=0), keys)
    draft.reading = Reading("sets", header=has_header)
    draft.weigh_in_order(table.values)
    return draft


def _is_incidence(rows: Array) -> bool:
    """Two columns of 0 and 1 may also be sets of two elements, if they are integers."""
    may_be_elements = rows.shape[1] <= 2 and rows.dtype.kind not in "bf"
    return rows.dtype.kind in "biuf" and not may_be_elements and bool(np.isin(rows, (0, 1)).all())


def _rows_of_incidence(rows: Array) -> tuple[Ids, Ids]:
    return np.count_nonzero(rows, axis=1), np.nonzero(rows)[1].astype(np.int64)


def _listed(sets: Any) -> tuple[Ids, Array, list[Any] | None]:
    """The size of each set, all their elements, and the sets' names if they have any."""
    if hasattr(sets, "tocsr"):
        rows = sets.tocsr()
        if not rows.data.all():
            rows = rows.copy()
            rows.eliminate_zeros()
        return np.diff(rows.indptr).astype(np.int64), rows.indices.astype(np.int64), None
    if isinstance(sets, np.ndarray):
        sets = np.asarray(sets)  # the rows of np.matrix are matrices again
        if sets.ndim == 2 and _is_incidence(sets):
            return *_rows_of_incidence(sets), None
    if not isinstance(sets, Iterable) or isinstance(sets, str) or hasattr(sets, "columns"):
        raise InputError(
            f"expected sets, or a sparse matrix with a row for each, not {type(sets).__name__}"
        )
    names = None
    if is_keyed(sets) and hasattr(sets, "items"):
        names, sets = [name for name, _ in sets.items()], [members for _, members in sets.items()]
    listed = []
    for index, members in enumerate(sets):
        if not isinstance(members, Iterable) or isinstance(members, str | bytes):
            raise InputError(f"set {index} is {quoted(members)}; put its elements in a list")
        listed.append(list(members))
    sizes = np.fromiter(map(len, listed), np.int64)
    elements = object_array(itertools.chain.from_iterable(listed))
    kinds = set(map(type, elements))
    is_regular = len(elements) > 0 and sizes.min() == sizes.max()
    if is_regular and all(issubclass(kind, Real | np.bool_) for kind in kinds):
        if _is_incidence(rows := np.array(listed)):
            return *_rows_of_incidence(rows), names
    elif kinds and kinds <= {bool, np.bool_}:
        raise InputError("the rows of an incidence matrix must all have one length")
    if any(issubclass(kind, float | np.floating) for kind in kinds):
        # NaN pads the shorter rows of a table, and equals nothing.
        is_element = elements == elements
        owners = np.repeat(np.arange(len(sizes)), sizes)[is_element]
        return np.bincount(owners, minlength=len(sizes)), elements[is_element], names
    return sizes, elements, names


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


def graph_from_sets(comm: Ranks, sets: Any, weights: Any, root: int | None) -> GraphData:
    """Collective. See Graph.from_sets."""
    is_own = contributes(comm, root, "ignore")
    if root is not None:
        warn_if_different(comm, sets, weights, root, "root=None")
    if not is_own or (sets is None and root is None):
        sets, weights = [], None
    sizes, elements, names = _listed(sets)
    if is_keyed(weights) and (names is not None or not hasattr(weights, "iloc")):
        weights = by_label(weights)
        keys = range(len(sizes)) if names is None else names
        if missing := [name for name in keys if weights.get(name) is None]:
            raise InputError(f"weights: there is none for the set {quoted(missing[0])}")
        weights = [weights.get(name) for name in keys]
    if comm.allreduce(elements.dtype == object and any(each is None for each in elements)):
        shares.warn(comm, "None counts as an element, so all sets that hold it conflict")
    share = as_weights([] if weights is None else weights)
    draft = draft_of_items(comm, sizes, numbered(comm, elements), spreads=root is not None)
    if comm.allreduce(names is not None):
        if names is None and len(sizes):
            raise InputError("the sets have names on some ranks only")
        labels = label_array(names or [])
        if comm.allreduce(labels.dtype == object):
            labels = labels.astype(object)
        draft.labels = Labels(None, shares.reslice(comm, labels, draft.starts))
    if comm.allreduce(weights is not None):
        draft.weigh_by_position(weights, share)
    return draft.finish("ignore")
