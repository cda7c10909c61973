"""Names in files that look alike but are not the same bytes. Every function is collective."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source
from disredu.graph.labels import composed, earlier_twins, joined, quoted
from disredu.runtime import shares
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks


def _distinct(comm: Ranks, names: list[str]) -> int:
    keys = core.io.Keys.of_names(names)
    return core.io.number_keys(comm.handle(), keys, core.io.Keys())[0]


def merge_accents(comm: Ranks, *given: core.io.Keys | None) -> None:
    """Compose all accents if some name has them both ways; otherwise keep the user's bytes."""
    tables = [keys for keys in given if keys is not None]
    names = [name for keys in tables for name in keys.names()]
    if comm.allreduce(all(unicodedata.is_normalized("NFC", name) for name in names), op=MPI.LAND):
        return
    if _distinct(comm, list(map(composed, names))) < _distinct(comm, names):
        for keys in tables:
            keys.rename(list(map(composed, keys.names())))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def _warn_of_twins(comm: Ranks, names: Sequence[str], origin: str, what: str) -> None:
    """Each name is on one rank only."""
    twins = earlier_twins(comm, core.io.Keys.of_names(map(_folded, names)))
    later = np.flatnonzero(twins >= 0)
    found = (names[later[0]], int(twins[later[0]])) if len(later) else None
    start = shares.running_totals(comm, len(names))[comm.rank]
    if found := shares.first_of(comm, found):
        index = found[1] - start
        twin = shares.first_of(comm, names[index] if 0 <= index < len(names) else None)
        shares.warn(
            comm,
            f"{origin}: names such as {quoted(twin)} and {quoted(found[0])} differ only in case, "
            f"spacing or a final point, and are separate {what}",
        )


def warn_of_lookalikes(draft: Draft, origin: str) -> None:
    """Say so if two vertices differ only as one name typed twice would."""
    names = draft.labels.values
    if names is not None and names.dtype == object:
        texts = list(map(joined, names) if draft.labels.parts > 1 else names)
        _warn_of_twins(draft.comm, texts, origin, "vertices")


def warn_of_lookalike_elements(source: Source, keys: core.io.Keys) -> None:
    """The same for the elements of sets."""
    own = core.io.Keys.of_names(keys.names())
    distinct = core.io.number_keys(source.comm.handle(), own, core.io.Keys())[2]
    _warn_of_twins(source.comm, distinct.names(), source.path, "elements")
