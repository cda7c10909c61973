"""The last step of every way to make a Graph: weights onto the rows, and one warning."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from disredu.graph.distributed import GraphData
from disredu.graph.items import Items
from disredu.graph.labels import Labels, earlier_twins, joined, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.table_rows import TableRows
from disredu.graph.weights import Scale, Weights, as_weights, to_core, unify
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask, counted


@dataclass
class GivenWeights:
    """This rank's share of weights that are not yet with their vertices.

    Without `keys`, the ranks hold them in vertex order.
    """

    weights: Weights
    keys: core.io.Keys | None = None
    lines: Ids | None = None
    origin: str = "weights"
    # Ends a message about a wrong vertex.
    hint: str = ""

    def all_lines(self) -> Ids:
        """Return the line of each weight, or 0 where it came from no file."""
        return np.zeros(len(self.weights.values), np.int64) if self.lines is None else self.lines

    def place(self, line: int) -> str:
        """Return the start of a message about a line."""
        return (f"{self.origin}: " if self.origin else "") + (f"line {line}: " if line else "")


@dataclass
class Draft:
    """Clean rows that still need their weights."""

    comm: Ranks
    built: core.graph.Built
    labels: Labels = field(default_factory=Labels)
    weights: Weights | None = None
    reading: Reading = field(default_factory=lambda: Reading("arrays"))
    # The input lists an edge at both its ends, or may.
    may_repeat: bool = False
    items: Items | None = None
    table: TableRows | None = None

    def __post_init__(self) -> None:
        self.csr = self.built.take_csr()
        self.starts = self.csr.starts
        self.vertices = self.starts[-1]

    def name(self, index: int) -> str:
        """Return a local vertex as a message shows it."""
        return quoted(self.labels.name(self.starts[self.comm.rank], index))

    def weigh(self, given: GivenWeights) -> None:
        """Collective. Take weights that are in vertex order or keyed by label."""
        if given.keys is None:
            self.weigh_in_order(given.weights, given.origin)
            return
        ids = self.labels.find(self.comm, self.vertices, given.keys)
        known = ""
        if (base := self.labels.base) is not None:
            known = f"; its vertices are {base} to {base + self.vertices - 1}"
        complaints = (
            f"{given.place(given.all_lines()[row])}the graph has no vertex "
            f"{quoted(given.keys.text(row))}{known}{given.hint}"
            for row in np.flatnonzero(ids < 0).tolist()
        )
        shares.refuse_any(self.comm, next(complaints, None))
        self.warn_of_missing(self.weigh_by_id(ids, given), given.origin)

    def weigh_in_order(self, weights: Weights, origin: str = "weights") -> None:
        """Collective. Take the weights of all vertices, in any consecutive shares."""
        count = self.comm.allreduce(len(weights.values))
        if count != self.vertices:
            raise InputError(
                f"{origin}: {counted(count, 'weight')} for "
                f"{counted(self.vertices, 'vertex', 'vertices')}"
            )
        weights = unify(self.comm, weights)
        values = shares.reslice(self.comm, weights.values, self.starts)
        self.weights = Weights(values, weights.rounded)

    def weigh_by_position(self, weights: Any, share: Weights) -> None:
        """Collective. Take one weight for each id; those of a Series may be in any order."""
        if (ids := _shuffled_ids(self.comm, weights, self.vertices)) is None:
            self.weigh_in_order(share)
        else:
            self.weigh_by_id(ids, GivenWeights(share))

    def weigh_by_id(self, ids: Ids, given: GivenWeights) -> Mask:
        """Collective. Take weights by global id. Returns the local vertices left at 1."""
        weights = unify(self.comm, given.weights)
        local, values, lines = shares.send_to_owners(
            self.comm, self.starts, ids, weights.values, given.all_lines()
        )
        clashes = np.flatnonzero((local[1:] == local[:-1]) & (values[1:] != values[:-1])) + 1
        complaints = (
            f"{given.place(lines[i])}vertex {self.name(local[i])} gets the weight {values[i]}, "
            f"but already has {values[i - 1]}{given.hint}"
            for i in clashes
        )
        shares.refuse_any(self.comm, next(complaints, None))
        placed = np.ones(len(self.csr.weights), values.dtype)
        placed[local] = values
        self.weights = Weights(placed, weights.rounded)
        missing = np.ones(len(placed), bool)
        missing[local] = False
        return missing

    def describe(self, chosen: Mask) -> str | None:
        """Collective. Return "2 vertices (such as 7)" for these local vertices, or None."""
        count = self.comm.allreduce(int(chosen.sum()))
        example = shares.first_of(
            self.comm, self.name(int(chosen.argmax())) if chosen.any() else None
        )
        return f"{counted(count, 'vertex', 'vertices')} (such as {example})" if count else None

    def warn_of_missing(self, missing: Mask, origin: str) -> None:
        """Collective. Say which vertices got no weight."""
        if those := self.describe(missing):
            shares.warn(self.comm, f"{origin}: no weight for {those}; using 1")

    def finish(self, self_loops: str, origin: str | None = None) -> GraphData:
        """Collective. Return the finished graph."""
        prefix = f"{origin}: " if origin else ""
        forbidding = self_loops == "forbid" and self.built.loops > 0
        forbidden = self.built.looped if forbidding else None
        originals: Array | None = None
        scale = Scale()
        if self.weights is not None or forbidding:
            weights = self.weights or Weights(self.csr.weights)
            scaled, scale, originals = for_core(self.comm, weights, forbidden, self.name, prefix)
            self.csr.set_weights(scaled)
        if repairs := _repairs(self.built, forbidding, self.may_repeat):
            shares.warn(self.comm, prefix + repairs)
        reading = self.reading
        if self.weights is not None and reading.weights is None:
            reading = reading._replace(weights="file" if origin else "argument")
        data = GraphData(self.csr, self.comm, reading, self.labels, scale, originals)
        return data._replace(forbidden=forbidden, items=self.items, table=self.table)


def for_core(
    comm: Ranks,
    weights: Weights,
    forbidden: Array | None,
    name_of: Callable[[int], object],
    prefix: str = "",
) -> tuple[Ids, Scale, Array | None]:
    """Collective. Return the core's weights, their scale, and the originals if those differ."""
    scaled, scale = to_core(comm, weights, name_of)
    originals = None
    if forbidden is not None or scaled is not weights.values:
        originals = weights.values.copy()
    if forbidden is not None:
        scaled = scaled.copy()
        scaled[forbidden] = -1
    if weights.rounded:
        shares.warn(comm, f"{prefix}some weights were rounded to 64-bit floats")
    return scaled, scale, originals


def _repairs(built: core.graph.Built, forbidding: bool, may_repeat: bool) -> str:
    loops = "found {}, whose vertices cannot be chosen" if forbidding else "ignored {}"
    repairs = [
        (loops, built.loops, "self-loop"),
        ("dropped {}", 0 if may_repeat else built.repeats, "repeated edge"),
        ("made {} symmetric", built.one_way, "one-way edge"),
    ]
    return "; ".join(text.format(counted(count, noun)) for text, count, noun in repairs if count)


def as_array(given: Any, name: str) -> Array:
    """Return an array, or refuse rows of different lengths."""
    try:
        return np.asarray(given)
    except ValueError as error:
        raise InputError(f"{name} is not a regular array: its rows differ in length") from error


def first_outside(ids: Ids, vertices: int) -> int | None:
    """Return the position of the first id that is not a vertex, or None."""
    if ids.size == 0 or (ids.min() >= 0 and ids.max() < vertices):
        return None
    return int(((ids < 0) | (ids >= vertices)).argmax())


def id_range(vertices: int) -> str:
    return f"ids run from 0 to {vertices - 1}" if vertices else "there are no vertices"


def build_rows(
    comm: Ranks, offsets: Ids, neighbours: Ids, balance: bool = False
) -> core.graph.Built:
    """Collective. Check the ids in each rank's consecutive rows, and make the rows simple."""
    starts = shares.running_totals(comm, len(offsets) - 1)
    with agreed(comm):
        if (bad := first_outside(neighbours, starts[-1])) is not None:
            row = starts[comm.rank] + int(np.searchsorted(offsets, bad, side="right")) - 1
            raise InputError(
                f"vertex {row} has the neighbour {neighbours[bad]}, but {id_range(starts[-1])}"
            )
    return core.graph.from_rows(comm.handle(), offsets, neighbours, starts[-1], balance)


def require_loop_policy(comm: Ranks, self_loops: str) -> None:
    """Collective. Refuse an unknown value of `self_loops`."""
    shares.require_same(comm, self_loops=self_loops)
    if self_loops not in ("ignore", "forbid"):
        raise InputError(f'self_loops must be "ignore" or "forbid", not {self_loops!r}')


def _joined_keys(labels: Array, parts: int) -> core.io.Keys:
    for label in labels:
        if not isinstance(label, tuple) or len(label) != parts:
            raise InputError(f"each vertex is a tuple of {parts} parts, but one is {quoted(label)}")
    return core.io.Keys.of_names(map(joined, labels))


def keys_of(labels: Array, parts: int = 1) -> core.io.Keys:
    """Return labels that are all integers, all strings, or all tuples of `parts`, as keys."""
    if parts > 1:
        return _joined_keys(labels, parts)
    if labels.dtype.kind == "i":
        return core.io.Keys.of_integers(labels)
    items = labels.tolist()
    if all(isinstance(item, str) for item in items):
        return core.io.Keys.of_names(items)
    is_whole = [
        isinstance(item, int | np.integer) or (isinstance(item, float) and item.is_integer())
        for item in items
    ]
    if not all(is_whole):
        odd = next(item for item, whole in zip(items, is_whole, strict=True) if not whole)
        if isinstance(odd, str):
            odd = next(item for item in items if not isinstance(item, str))
        raise InputError(
            f"vertices must be all integers or all strings, but one is {quoted(odd)}; "
            "Graph.from_networkx takes any labels"
        )
    try:
        return core.io.Keys.of_integers(np.array(items, np.int64))
    except OverflowError as error:
        raise InputError("a vertex id does not fit 64 bits; pass the ids as strings") from error


def is_keyed(weights: Any) -> bool:
    """Tell whether `weights` is a mapping or a pandas Series."""
    return isinstance(weights, Mapping) or (hasattr(weights, "index") and hasattr(weights, "iloc"))


def _items(weights: Any) -> list[tuple[Any, Any]]:
    """A frame of one column is that column."""
    if getattr(weights, "ndim", 1) == 2:
        if weights.shape[1] != 1:
            raise InputError(
                f"weights: the frame has {weights.shape[1]} columns; pass one, with the vertices "
                "as its index"
            )
        weights = weights.iloc[:, 0]
    return list(weights.items())


def by_label(weights: Any) -> Mapping[Any, Any]:
    """Return a mapping or a Series as a mapping, which never takes a label for a position."""
    if isinstance(weights, Mapping):
        return weights
    found: dict[Any, Any] = {}
    for label, value in _items(weights):
        if label in found and found[label] != value:
            raise InputError(f"weights: {quoted(label)} has both {found[label]} and {value}")
        found[label] = value
    return found


def whole_index(weights: Any) -> Ids | None:
    """Return the index, if this is a Series and that holds whole numbers in any type."""
    if not is_series(weights):
        return None
    index = np.asarray(weights.index)
    try:
        with np.errstate(invalid="ignore"):
            ids = index.astype(np.int64)
    except (TypeError, ValueError, OverflowError):
        return None
    is_spelled = index.dtype == object and np.array_equal(ids.astype(str), index.astype(str))
    return ids if index.dtype.kind in "iufO" and (is_spelled or (ids == index).all()) else None


def is_series(weights: Any) -> bool:
    return is_keyed(weights) and not isinstance(weights, Mapping)


def series_ids(weights: Any) -> Ids | None:
    """Return the index of a Series, if it holds whole numbers and does not just count from 0."""
    ids = whole_index(weights)
    return None if ids is None or np.array_equal(ids, np.arange(len(ids))) else ids


def _shuffled_ids(comm: Ranks, weights: Any, vertices: int) -> Ids | None:
    """Collective. This rank's part of a Series' index, if the whole holds each id once."""
    ids = series_ids(weights)
    has_names = is_series(weights) and whole_index(weights) is None
    if not comm.allreduce(ids is not None or has_names):
        return None
    if ids is None:
        ids = np.arange(0 if weights is None else len(weights))
    outside = has_names or first_outside(ids, vertices) is not None
    repeats = (earlier_twins(comm, core.io.Keys.of_integers(ids)) >= 0).any()
    if comm.allreduce(len(ids)) == vertices and not comm.allreduce(int(outside or repeats)):
        return ids
    shares.warn(
        comm,
        f"weights: the Series' index is not the ids 0 to {vertices - 1}, so its values were taken "
        "in their order; pass its to_numpy() to say so",
    )
    return None


def labelled_weights(weights: Any) -> tuple[Array, Weights]:
    """Check one rank's mapping or Series, and return its labels and weights. None is empty."""
    if weights is not None and not is_keyed(weights):
        raise InputError("these vertices have labels, so weights must be a mapping or a Series")
    pairs = [] if weights is None else _items(weights)
    return object_array(label for label, _ in pairs), as_weights([value for _, value in pairs])


def given_weights(weights: Any, keyed: bool, parts: int = 1) -> GivenWeights:
    """Check one rank's weights, which are by label if `keyed`. None is an empty share."""
    if not keyed:
        return GivenWeights(as_weights([] if weights is None else weights))
    labels, values = labelled_weights(weights)
    return GivenWeights(values, keys_of(labels, parts))
