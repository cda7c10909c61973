"""Names in files that look alike but are not the same bytes. Every function is collective."""

from __future__ import annotations

import unicodedata

import numpy as np

from disredu.formats.assembly import Draft, GivenWeights
from disredu.graph.labels import composed, earlier_twins, quoted
from disredu.runtime import shares
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks


def _distinct(comm: Ranks, names: list[str]) -> int:
    keys = core.io.Keys.of_names(names)
    return core.io.number_keys(comm.handle(), keys, core.io.Keys())[0]


def merge_accents(comm: Ranks, ends: core.io.Keys, given: GivenWeights | None) -> None:
    """Compose all accents if some name has them both ways; otherwise keep the user's bytes."""
    tables = [ends] if given is None or given.keys is None else [ends, given.keys]
    names = [name for keys in tables for name in keys.names()]
    if comm.allreduce(all(unicodedata.is_normalized("NFC", name) for name in names), op=MPI.LAND):
        return
    if _distinct(comm, list(map(composed, names))) < _distinct(comm, names):
        for keys in tables:
            keys.rename(list(map(composed, keys.names())))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def warn_of_lookalikes(draft: Draft, origin: str) -> None:
    """Say so if two vertices differ only as one name typed twice would."""
    names = draft.labels.values
    if names is None or names.dtype != object:
        return
    twins = earlier_twins(draft.comm, core.io.Keys.of_names(map(_folded, names)))
    later = np.flatnonzero(twins >= 0)
    found = (quoted(names[later[0]]), int(twins[later[0]])) if len(later) else None
    if found := shares.first_of(draft.comm, found):
        index = found[1] - draft.starts[draft.comm.rank]
        twin = shares.first_of(draft.comm, draft.name(index) if 0 <= index < len(names) else None)
        shares.warn(
            draft.comm,
            f"{origin}: names such as {twin} and {found[0]} differ only in case, spacing or a "
            "final point, and are separate vertices",
        )
