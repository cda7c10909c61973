"""The last step of every way to make a Graph: weights onto the rows, and one warning."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from disredu.formats.tables.columns import is_gap
from disredu.formats.vertices import GivenWeights, Vertices, is_keyed, one_column
from disredu.graph.distributed import GraphData
from disredu.graph.items import Items
from disredu.graph.labels import Labels, joined, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.sketch import GivenPoints, Sketch
from disredu.graph.table_rows import TableRows
from disredu.graph.vectors import Vectors
from disredu.graph.weights import Scale, Weights, as_weights, to_core
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted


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
    vectors: Vectors | None = None
    table: TableRows | None = None
    sketch: Sketch | None = None
    points: GivenPoints | None = None

    def __post_init__(self) -> None:
        self.csr = self.built.take_csr()
        self.starts = self.csr.starts
        self.vertices = self.starts[-1]

    @property
    def own(self) -> Vertices:
        return Vertices(self.comm, self.labels, self.starts)

    def weigh(self, given: Any, default: Any) -> Draft:
        """Collective. Take a caller's weights, if any rank has some."""
        if self.comm.allreduce(given is not None):
            self.weights = self.own.share_of(given, default=default)
        return self

    def finish(self, self_loops: str, origin: str | None = None, warns: bool = True) -> GraphData:
        """Collective. Return the finished graph."""
        prefix = f"{origin}: " if origin else ""
        forbidding = self_loops == "forbid" and self.built.loops > 0
        forbidden = self.built.looped if forbidding else None
        originals: Array | None = None
        scale = Scale()
        if self.weights is not None or forbidding:
            weights = self.weights or Weights(self.csr.weights)
            scaled, scale, originals = for_core(
                self.comm, weights, forbidden, self.own.name, prefix
            )
            self.csr.set_weights(scaled)
        if warns and (repairs := _repairs(self.built, forbidding, self.may_repeat)):
            shares.warn(self.comm, prefix + repairs)
        reading = self.reading
        if self.weights is not None and reading.weights is None:
            reading = reading._replace(weights="file" if origin else "argument")
        data = GraphData(self.csr, self.comm, reading, self.labels, scale, originals)
        data = data._replace(forbidden=forbidden, items=self.items, table=self.table)
        return data._replace(sketch=self.sketch, points=self.points, vectors=self.vectors)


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


def rows_between(comm: Ranks, ends: Ids, held: list[int], spreads: bool) -> core.graph.Built:
    """Collective. The vertices stay where they are `held`, or are shared out evenly."""
    even = [held[-1] * rank // comm.size for rank in range(comm.size + 1)]
    return core.graph.from_edges(comm.handle(), ends, held[-1], even if spreads else held)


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


def labelled_weights(weights: Any, default: float | None) -> tuple[Array, Weights]:
    """Check one rank's mapping or Series, and return its labels and weights. None is empty."""
    if weights is not None and not is_keyed(weights):
        raise InputError("these vertices have labels, so weights must be a mapping or a Series")
    pairs = [] if weights is None else list(one_column(weights).items())
    values = [default if default is not None and is_gap(value) else value for _, value in pairs]
    return object_array(label for label, _ in pairs), as_weights(values)


def given_weights(weights: Any, keyed: bool, parts: int, default: float | None) -> GivenWeights:
    """Check one rank's weights, which are by label if `keyed`. None is an empty share."""
    if not keyed:
        return GivenWeights(as_weights([] if weights is None else weights))
    labels, values = labelled_weights(weights, default)
    return GivenWeights(values, keys_of(labels, parts), default=default)
