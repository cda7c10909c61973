"""What the words in a header row mean."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import TypeAlias

Pair: TypeAlias = tuple[int, int]

_NOUN = "(node|vertex)?"
_END = _NOUN + "({})" + _NOUN + "(id|name|label)?"
_NAMED_ENDS = (
    (_END.format("source|src"), _END.format("target|tgt|dst|dest|destination|sink")),
    (_END.format("from|origin|von|quelle"), _END.format("to|dest|destination|nach|ziel")),
    (_END.format("tail|parent|sender"), _END.format("head|child|receiver")),
    ("node|vertex", "neighbou?r"),
    ("qseqid|query(id|name)?", "sseqid|(subject|target|ref(erence)?)(id|name)?"),
)
# These may as well describe an edge, so they count only as the first two columns.
_WEAK_ENDS = (_END.format("start|left|first"), _END.format("end|right|second"))
_LETTER_PAIRS = {("u", "v"), ("i", "j"), ("a", "b")}
_TWIN_ENDINGS = {("1", "2"), ("0", "1"), ("x", "y"), *_LETTER_PAIRS}
_ID_WORDS = (
    "iid",
    "(vertex|node)(id|name)?",
    "ids?",
    "(sample|item|individual|person|genome)s?(id|name)?",
    "names?|vertices|nodes",
)
_WEIGHT_WORDS = (f"{_NOUN}weights?", "w|wt|value|profit|score|costs?|priority")
_MEASURE = (
    "dist(ance)?|length|size|count|amount|price|duration|capacity|degree|freq(uency)?|age|rating"
    "|similarity|identity|kinship|corr(elation)?|prob(ability)?|km|miles|minutes|seconds"
)
_FAMILY = "(fid|fam(ily)?(id)?|household(id)?|ped(igree)?(id)?)[12ab]?"
_COORDINATE = "[xyz]|lat(itude)?|lon(g|gitude)?|lng"
_SIDES = "min|max|lower|upper|low|high|lo|hi|start|stop|end|from|to"
_AXIS_OF = {"left": "x", "right": "x", "west": "x", "east": "x"}
_AXIS_OF |= {"top": "y", "bottom": "y", "south": "y", "north": "y"}
_EXTENTS = {"width", "height", "w", "h", "length", "len", "duration", "size", "dx", "dy"}
_MOST_COLUMNS = 64


def folded(heading: str) -> str:
    """Return a heading without its case, and without the # that may start its line."""
    return heading.lstrip("#% ").casefold()


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", heading)).casefold()


def _words(heading: str) -> set[str]:
    return {word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)}


def _find(header: Sequence[str], *patterns: str) -> int | None:
    words = list(enumerate(map(_plain, header[:_MOST_COLUMNS])))
    matches = (i for pattern in patterns for i, word in words if re.fullmatch(pattern, word))
    return next(matches, None)


def named_ends(header: Sequence[str]) -> list[Pair]:
    """Return the pairs of columns that are called source and target, or the like."""
    pairs = [(_find(header, first), _find(header, second)) for first, second in _NAMED_ENDS]
    return [(i, j) for i, j in pairs if i is not None and j is not None]


def _twin_ends(header: Sequence[str]) -> list[Pair]:
    """Like `id1, id2`, `City A, City B` or `u, v`. With `id3` they are no pair."""
    words = list(map(_plain, header[:_MOST_COLUMNS]))
    return [
        (i, j)
        for (i, left), (j, right) in itertools.combinations(enumerate(words), 2)
        if (stem := left[:-1]) == right[:-1]
        and not left.isdigit()
        and (left[-1:], right[-1:]) in (_TWIN_ENDINGS if stem else _LETTER_PAIRS)
        and (stem or j == i + 1)
        and (right[-1] == "v" or stem + chr(ord(right[-1]) + 1) not in words)
        and not (stem and (is_measure(stem) or re.fullmatch(_COORDINATE, stem)))
    ]


def vertex_pairs(header: Sequence[str]) -> list[Pair]:
    """Return each pair of columns whose headings say that they are the ends of an edge."""
    named = named_ends(header)
    if named and "source" in _plain(header[named[0][0]]):
        return named[:1]
    is_weak = len(header) > 1 and (_find(header, _WEAK_ENDS[0]), _find(header, _WEAK_ENDS[1]))
    return sorted({*named, *_twin_ends(header), *[(0, 1)] * (is_weak == (0, 1))})


def is_index(heading: str) -> bool:
    """Tell whether a column is headed as pandas heads its index."""
    return _plain(heading) in ("", "unnamed0")


def is_measure(heading: str) -> bool:
    """Tell whether a column is called a quantity."""
    return _find([heading], *_WEIGHT_WORDS, _MEASURE) is not None


def is_family(heading: str) -> bool:
    """Tell whether a column is called a group within which ids start anew."""
    return _find([heading], _FAMILY) is not None


def id_column(header: Sequence[str]) -> int | None:
    """Return the column that is called id, vertex, sample or the like."""
    found = _find(header, *_ID_WORDS)
    by_ending = [i for i, word in enumerate(header) if re.fullmatch(r"(?i)[a-z]+[_ ]id", word)]
    return by_ending[0] if found is None and len(by_ending) == 1 else found


def weight_columns(header: Sequence[str], role: str) -> list[int]:
    """Return the columns that are called as the role is, or else all that are called a weight."""
    called = {"weights": _WEIGHT_WORDS[0], "costs": "costs?"}.get(role, role)
    for pattern in called, "|".join(_WEIGHT_WORDS):
        if found := [i for i, word in enumerate(header) if re.fullmatch(pattern, _plain(word))]:
            return found
    return []


def on_globe(heading: str) -> str | None:
    """Return "latitude" or "longitude" for a column that is called so."""
    words, plain = _words(heading), _plain(heading)
    is_latitude = "lat" in words or bool(re.search(r"^lat|lats?\d?$|latitud|breite", plain))
    is_longitude = bool(
        words & {"lon", "lng", "long"}
        or re.search(r"^lon|(lon|lng|long)s?\d?$|longitud|länge", plain)
    )
    return None if is_latitude == is_longitude else "latitude" if is_latitude else "longitude"


def are_x_and_y(header: Sequence[str]) -> bool:
    plain = " ".join(map(_plain, header))
    return bool(re.fullmatch(r"x\w* y\w*|\w*x \w*y|east\w* north\w*", plain))


def is_extent(heading: str) -> bool:
    """Tell whether a column is called the size of a box, and not one of its ends."""
    words = _words(heading)
    return bool(words & _EXTENTS) and not re.search(_SIDES + r"|\d", _plain(heading))


def axis_of(heading: str) -> str:
    """Return what the lower and the upper column of one axis have in common, as x in xmin."""
    plain = _plain(heading)
    axis = re.sub("|".join(_AXIS_OF), lambda side: _AXIS_OF[side[0]], re.sub(_SIDES, "", plain))
    axis = _AXIS_OF.get(plain, axis)
    return axis[:-1] if re.fullmatch(f"(t|{_COORDINATE})[012]", axis) else axis
