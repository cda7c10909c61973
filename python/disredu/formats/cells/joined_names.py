"""Names that hold a separator, and so may be several names."""

from __future__ import annotations

import itertools
import re
from collections import Counter

from disredu.formats.cells.tables import occurring
from disredu.formats.files.source import Source
from disredu.graph.labels import quoted
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core

_SEPARATORS = re.compile(r"[,;|\s]+")
_BRACKETS = "'\"[]{}()"
_IN_BRACKETS = r".*[(\[{].*[)\]}].*"
# A space also stands within a name, as in "New York" and "Doe, Jane".
_TIGHT = r"[,;|\xa0](?! )"
_CUT_OFF = r"[,;|].*|.*[,;|]|[(\[{][^)\]}]*"
_MOST_NAMES = 2000


def doubt_joined_names(
    source: Source, keys: core.io.Keys, fix: str, *, fits_lists: bool = False
) -> None:
    """Collective. Refuse names whose parts are names too; warn if that is less clear.

    `fits_lists` says that the rows are shaped as if a separator had been missed.
    """
    comm = source.comm
    own = (name for name in keys.names() if _SEPARATORS.search(name) or name[0] in "([{")
    shares = comm.allgather(list(itertools.islice(own, _MOST_NAMES)))
    parts = {
        name: {part.strip(_BRACKETS) for part in _SEPARATORS.split(name)} - {""}
        for name in itertools.islice(dict.fromkeys(itertools.chain(*shares)), _MOST_NAMES)
    }
    if not parts:
        return
    uses = Counter(itertools.chain(*parts.values()))
    alone = occurring(comm, keys, set(uses))
    known = alone | {part for part, count in uses.items() if count > 1}
    # A bracket holds its parts together, as in (0, 1).
    plain = [name for name in parts if not re.fullmatch(_IN_BRACKETS, name)]
    tight = [name for name in plain if re.search(_TIGHT, name)]
    made_of_names = [name for name in plain if parts[name] <= known and parts[name] & alone]
    lists = [
        *(name for name in parts if re.fullmatch(_CUT_OFF, name)),
        *(name for name in tight if parts[name] & alone),
        *(made_of_names if 2 * len(made_of_names) >= len(plain) else ()),
        *(name for name in parts if fits_lists and parts[name] & known),
    ]
    if lists:
        raise InputError(f"{quoted(lists[0])} seems to be a list, or a piece of one; {fix}")
    doubts = (
        name
        for name in plain
        if fits_lists or (re.search("[,;|\xa0]", name) and parts[name] & known)
    )
    if doubtful := next(doubts, None):
        source.warn(f"read {quoted(doubtful)} and any like it as one name; if it is a list, {fix}")
