"""Names in files that look alike, or that may be several. Every function is collective."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source
from disredu.formats.tables.table import occurring
from disredu.graph.labels import composed, earlier_twins, joined, quoted
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks

_SEPARATORS = re.compile(r"[,;|\s]+")
_IN_BRACKETS = r".*[(\[{].*[)\]}].*"
# A space also stands within a name, as in "New York" and "Doe, Jane".
_TIGHT = r"[,;|\xa0](?! )"
_CUT_OFF = r"[,;|].*|.*[,;|]|[(\[{][^)\]}]*"
_MOST_NAMES = 2000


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


def refuse_joined_names(comm: Ranks, keys: core.io.Keys, fix: str, *, fits_lists: bool) -> None:
    """Refuse a name whose parts are names too. `fits_lists`: a separator seems to be missed."""
    own = (name for name in keys.names() if _SEPARATORS.search(name) or name[0] in "([{")
    names = itertools.chain(*comm.allgather(list(itertools.islice(own, _MOST_NAMES))))
    parts = {
        name: {part.strip("'\"[]{}()") for part in _SEPARATORS.split(name)} - {""}
        for name in itertools.islice(dict.fromkeys(names), _MOST_NAMES)
    }
    if not parts:
        return
    uses = Counter(itertools.chain(*parts.values()))
    alone = occurring(comm, keys, set(uses))
    known = alone | {part for part, count in uses.items() if count > 1}
    # A bracket holds its parts together, as in (0, 1).
    plain = [name for name in parts if not re.fullmatch(_IN_BRACKETS, name)]
    made_of_names = [name for name in plain if parts[name] <= known and parts[name] & alone]
    lists = [
        *(name for name in parts if re.fullmatch(_CUT_OFF, name)),
        *(name for name in plain if re.search(_TIGHT, name) and parts[name] & known),
        *(made_of_names if 2 * len(made_of_names) >= len(plain) else ()),
        *(name for name in parts if fits_lists and parts[name] & known),
    ]
    if lists:
        raise InputError(f"{quoted(lists[0])} seems to be a list, or a piece of one; {fix}")
