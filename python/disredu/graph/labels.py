"""What the user calls the vertices."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, refuse_any, running_totals

# An id of several columns is one name with this between them, until the vertices are numbered.
PART_SEPARATOR = "\x1f"


def object_array(items: Iterable[object]) -> Array:
    """Return a flat array, also where the items are tuples."""
    return np.fromiter(items, dtype=object)


def label_array(nodes: list[Any]) -> Array:
    """Return labels as integers if all are, and else as they came."""
    if all(type(node) is int and -(2**63) <= node < 2**63 for node in nodes):
        return np.array(nodes, np.int64)
    return object_array(nodes)


def spells_integer(name: str) -> bool:
    """Tell whether a name is a 64-bit integer as Python prints it."""
    return bool(re.fullmatch(r"0|-?[1-9][0-9]{0,18}", name)) and -(2**63) <= int(name) < 2**63


def joined(parts: Iterable[object]) -> str:
    """Return the one name of an id of several columns. The part 7.0 is 7."""
    return PART_SEPARATOR.join(
        part.decode(errors="backslashreplace")
        if isinstance(part, bytes)
        else str(int(part) if isinstance(part, float) and part.is_integer() else part)
        for part in parts
    )


def quoted(label: object) -> str:
    """Return a label as a message shows it."""
    if isinstance(label, str) and PART_SEPARATOR in label:
        label = tuple(label.split(PART_SEPARATOR))
    text = repr(label.item() if isinstance(label, np.generic) else label)
    return text if len(text) <= 80 else f"{text[:77]}..."


def spelled(label: object) -> str:
    """Return a label as a solution file has it: on one line, and with no padding."""
    return " ".join(str(label).splitlines()).strip(" \t\xa0")


def composed(name: str) -> str:
    """Return a name with each accent and its letter as one character."""
    return unicodedata.normalize("NFC", name)


def earlier_twins(comm: Ranks, keys: core.io.Keys) -> Ids:
    """Collective. For each key, the position over all ranks of an equal one before it, or -1."""
    first = running_totals(comm, len(keys))[comm.rank]
    found = core.io.find_keys(comm.handle(), keys, keys)
    return np.where(found < np.arange(first, first + len(keys)), found, -1)


class IdsFromZero(np.ndarray[Any, Any]):
    """Vertices of an input that counts from 1. The type says what they mean when they come back."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        """What is computed from them, such as the numbers from 1, is a plain array."""

        def plain(each: Any) -> Any:
            return np.asarray(each) if isinstance(each, IdsFromZero) else each

        if "out" in options:
            options["out"] = tuple(map(plain, options["out"]))
        return getattr(ufunc, method)(*map(plain, inputs), **options)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class Labels(NamedTuple):
    """The labels of one rank's vertices.

    Attributes:
        base: The number that the input gives its first vertex, if it numbers them without gaps.
        values: The labels in results, if those are not the 0-based ids.
        parts: If above 1, each value is a tuple that a file has in so many columns.
        may_lack_some: The input named only the vertices that are in some pair.
        are_bare_rows: The vertices are the rows of an array of places, which no index names.
        index_marks: Of the index of each rank's frame, if the vertices are the rows of one.
    """

    base: int | None = 0
    values: Array | None = None
    parts: int = 1
    may_lack_some: bool = False
    are_bare_rows: bool = False
    index_marks: tuple[int | None, ...] = ()

    @property
    def hint(self) -> str:
        """The end of a message about a vertex that the graph does not have."""
        fix = "; to add those that no pair names, list all with --vertices (in Python, vertices=)"
        return fix if self.may_lack_some else ""

    def handed_out(self, labels: Array) -> Array:
        """Return labels in a type that tells them from the input's numbers, if they differ."""
        return labels.view(IdsFromZero) if self.values is None and self.base else labels

    def cells(self, label: Any) -> list[str]:
        """Return a label as the columns of a solution file."""
        return list(map(spelled, label)) if self.parts > 1 else [spelled(label)]

    def names(self, first_vertex: int, indices: Ids) -> Array:
        """Return these local vertices as the input names them."""
        if self.values is not None:
            return self.values[indices]
        return indices + (first_vertex + (self.base or 0))

    def name(self, first_vertex: int, index: int) -> object:
        """Return one local vertex as the input names it."""
        label: object = self.names(first_vertex, np.array([index])).tolist()[0]
        return label

    def find(self, comm: Ranks, vertices: int, keys: core.io.Keys) -> Ids:
        """Collective. Return the global id of each key, or -1 where there is no such vertex."""
        if self.values is None or self.base is not None:
            ids = keys.codes() - (self.base or 0)
            ids[(ids < 0) | (ids >= vertices)] = -1
            return ids
        if self.values.dtype != object:
            own = core.io.Keys.of_integers(self.values)
            return core.io.find_keys(comm.handle(), own, keys)
        with agreed(comm):
            own = core.io.Keys.of_names(
                composed(joined(self.cells(label))) for label in self.values
            )
        complaints = (
            f"two vertices are both spelled {quoted(own.text(index))}; use a mask file"
            for index in np.flatnonzero(earlier_twins(comm, own) >= 0).tolist()
        )
        refuse_any(comm, next(complaints, None))
        keys.rename(list(map(composed, keys.names())))
        return core.io.find_keys(comm.handle(), own, keys)
