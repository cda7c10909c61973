"""The one rule for which item a value is meant for.

A mapping's keys and a Series' index name the items. Anything else follows their order.
"""

from __future__ import annotations

import math
import numbers
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.files.source import prefixed
from disredu.formats.tables.columns import column_of
from disredu.formats.tables.frames import counts_rows
from disredu.graph.labels import Labels, quoted
from disredu.graph.weights import Weights, as_weights, filled, unify
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask, counted

GIVE_DEFAULT = "; give one, or pass --default-weight (in Python, default_weight=)"
_BY_POSITION = "to take its values in their order, pass its to_numpy()"


def checked_default(default: Any) -> int | float | None:
    """Return `default_weight` as one of Python's numbers."""
    if default is None:
        return None
    if not isinstance(default, numbers.Real) or not math.isfinite(default):
        raise InputError(f"default_weight must be a finite number, not {default!r}")
    return int(default) if isinstance(default, numbers.Integral) else float(default)


def is_series(given: Any) -> bool:
    """Tell whether this has a pandas index."""
    return hasattr(given, "iloc") and hasattr(given, "index")


def is_keyed(given: Any) -> bool:
    return isinstance(given, Mapping) or is_series(given)


def index_mark(given: Any) -> int | None:
    """Return a number that a frame and its columns share, in any process."""
    if not is_series(given):
        return None
    index = np.asarray(given.index)
    return zlib.crc32(repr(index.tolist()).encode() if index.dtype == object else index.tobytes())


def one_column(given: Any) -> Any:
    """Return a mapping or a Series. A frame of one column is that column."""
    if getattr(given, "ndim", 1) > 1 and given.shape[1] != 1:
        raise InputError(f"the frame has {given.shape[1]} columns; pass one, named by its index")
    return given.iloc[:, 0] if getattr(given, "ndim", 1) > 1 else given


def _values_for(given: list[Any], names: Array, default: Any, fix: str) -> Any:
    given = list(map(one_column, given))
    if len(given) == 1 and is_series(series := given[0]) and series.index.is_unique:
        places = series.index.get_indexer(names)
        if (places >= 0).all():
            return series.iloc[places]
    found: dict[Any, Any] = {}
    for name, value in (item for each in given for item in each.items()):
        if found.setdefault(name, value) is not value and found[name] != value:
            raise InputError(f"{quoted(name)} has both {found[name]} and {value}")
    for name in () if default is not None else (n for n in names.tolist() if n not in found):
        hint = f"; a Series is matched by its index, so {_BY_POSITION}" * is_series(given[0])
        raise InputError(f"there is none for {quoted(name)}{fix}{hint}")
    return [found.get(name, default) for name in names.tolist()]


@dataclass
class GivenWeights:
    """This rank's share of weights that are not yet with their vertices.

    Without `keys`, the ranks hold them in vertex order. `default` is for what the keys leave out.
    """

    weights: Weights
    keys: core.io.Keys | None = None
    lines: Ids | None = None
    origin: str = "weights"
    # Ends a message about a wrong vertex.
    hint: str = ""
    default: float | None = None
    role: str = "weights"

    def all_lines(self) -> Ids:
        """Return the line of each weight, or 0 where it came from no file."""
        return np.zeros(len(self.weights.values), np.int64) if self.lines is None else self.lines

    def place(self, line: int) -> str:
        """Return the start of a message about a line."""
        return (f"{self.origin}: " if self.origin else "") + (f"line {line}: " if line else "")


class Vertices(NamedTuple):
    """Each rank's consecutive vertices. The methods are collective, and return its share."""

    comm: Ranks
    labels: Labels
    starts: list[int]

    @property
    def own_ids(self) -> range:
        return range(self.starts[self.comm.rank], self.starts[self.comm.rank + 1])

    def name(self, index: int) -> str:
        """Return a local vertex as a message shows it. This does not communicate."""
        return quoted(self.labels.name(self.own_ids.start, index))

    def describe(self, chosen: Mask) -> str | None:
        """Return "2 vertices (such as 7)" for these local vertices, or None."""
        total = self.comm.allreduce(int(chosen.sum()))
        name = shares.first_of(self.comm, self.name(int(chosen.argmax())) if chosen.any() else None)
        return f"{counted(total, 'vertex', 'vertices')} (such as {name})" if total else None

    def _is_in_order(self, series: Any) -> bool:
        """Its index is that of the items' own frame, or only counts numbered vertices."""
        labels, index = self.labels, series.index
        if labels.index_marks and index_mark(series) in labels.index_marks:
            return True
        counts = counts_rows(index) or (not labels.base and counts_rows(index, self.own_ids.start))
        return (
            labels.values is None and counts and len(index) in (len(self.own_ids), self.starts[-1])
        )

    def in_order(self, given: Any, role: str, default: Any = None) -> Any:
        """Return the values of a mapping or a Series by name, and anything else as it is."""
        comm, has_index = self.comm, is_series(given)
        if not comm.allreduce(is_keyed(given) and not (has_index and self._is_in_order(given))):
            return given
        if self.labels.are_bare_rows and comm.allreduce(has_index):
            raise InputError(
                f"{role}: the items are an array, so nothing says which rows the Series' index "
                f"means; pass the frame that has this index, or {_BY_POSITION}"
            )
        names = self.labels.names(self.own_ids.start, np.arange(len(self.own_ids)))
        keys = given.index if has_index else given or ()
        lacks_some = comm.size > 1 and not all(name in keys for name in names.tolist())
        every = comm.allgather(given) if comm.allreduce(lacks_some) else [given]
        with agreed(comm), prefixed(f"{role}: "):
            fix = GIVE_DEFAULT * (role == "weights")
            return _values_for(list(filter(is_keyed, every)) or [{}], names, default, fix)

    def resliced(self, share: Weights, origin: str = "weights") -> Weights:
        """Take the values of all vertices, in any consecutive shares, or from rank 0 alone."""
        comm, counts, total = self.comm, self.comm.allgather(len(share.values)), self.starts[-1]
        if sum(counts) != total == counts[0]:
            share = share if comm.rank == 0 else as_weights([])
        elif sum(counts) != total:
            noun = "value" if origin in ("costs", "priority") else "weight"
            given = counted(counts[0] if counts[0] > total else sum(counts), noun)
            raise InputError(f"{origin}: {given} for {counted(total, 'vertex', 'vertices')}")
        share = unify(comm, share)
        return share._replace(values=shares.reslice(comm, share.values, self.starts))

    def share_of(self, given: Any, role: str = "weights", default: Any = None) -> Weights:
        """Take numbers in any form that a caller may hold them."""
        is_plain = role == "weights" and default is None and self.comm.size == 1
        # In a loop of small solves, the steps below would take a sixth of the time.
        if is_plain and isinstance(given, np.ndarray) and given.shape == (self.starts[-1],):
            return as_weights(given)
        given = self.in_order(given, role, default := checked_default(default))
        if default is not None and given is not None:
            given = [
                default if cell is None else cell
                for cell in column_of(one_column(given) if is_series(given) else given).cells()
            ]
        with agreed(self.comm), prefixed(f"{role}: " * (role != "weights")):
            share = as_weights([] if given is None else given)
        return self.resliced(share, role)

    def placed(self, given: GivenWeights, ids: Ids | None = None) -> Weights:
        """Take weights that are in vertex order, keyed by label, or for these global ids."""
        comm, labels, lines = self.comm, self.labels, given.all_lines()
        if ids is None:
            if (keys := given.keys) is None:
                return self.resliced(given.weights, given.origin)
            ids, known = labels.find(comm, self.starts[-1], keys), labels.hint + given.hint
            if labels.base is not None:
                last = labels.base + self.starts[-1] - 1
                known = f"; its vertices are {labels.base} to {last}{known}"
            complaints = (
                f"{given.place(lines[i])}the graph has no vertex {quoted(keys.text(i))}{known}"
                for i in np.flatnonzero(ids < 0).tolist()
            )
            shares.refuse_any(comm, next(complaints, None))
        weights = unify(comm, given.weights)
        local, values, lines = shares.send_to_owners(comm, self.starts, ids, weights.values, lines)
        complaints = (
            f"{given.place(lines[i])}vertex {self.name(local[i])} gets the weight {values[i]}, "
            f"but already has {values[i - 1]}{given.hint}"
            for i in np.flatnonzero((local[1:] == local[:-1]) & (values[1:] != values[:-1])) + 1
        )
        shares.refuse_any(comm, next(complaints, None))
        placed, gaps = np.ones(len(self.own_ids), values.dtype), np.ones(len(self.own_ids), bool)
        placed[local], gaps[local] = values, False
        if not (those := self.describe(gaps)):
            return Weights(placed, weights.rounded)
        if given.default is None:
            fix = GIVE_DEFAULT * (given.role == "weights")
            raise InputError(f"{given.place(0)}there is no value for {those}{fix}")
        return filled(comm, Weights(placed, weights.rounded), gaps, given.default)
