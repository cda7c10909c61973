"""What the words in a header row mean."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

_NOUN = "(node|vertex)?"
_END = _NOUN + "({})" + _NOUN + "(id|name)?"
_SOURCE = _END.format("source|src|from|start|origin|tail|parent|sender|left|first|von|quelle")
_TARGET = _END.format(
    "target|tgt|dst|dest|destination|to|end|sink|head|child|receiver|right|second|nach|ziel"
)
_LETTER_PAIRS = {("u", "v"), ("i", "j"), ("x", "y")}
_TWIN_ENDINGS = {("1", "2"), ("0", "1"), ("a", "b"), *_LETTER_PAIRS}
_ROW_COUNTER = "(edge)?(id|index|no|nr|number)?|row|unnamed0"
_VERTEX_WORDS = ("(vertex|node)(id|name)?", "id|name|label|v", "vertices|nodes")
_ITEM = "(sample|item|individual|person|genome)s?(id|name)?"
_WEIGHT_WORDS = (f"{_NOUN}weights?", "w|wt|value|profit|score|cost|priority")
_MEASURE = (
    "dist(ance)?|length|size|count|amount|price|duration|capacity|degree|freq(uency)?|age|rating"
    "|similarity|identity|kinship|corr(elation)?|prob(ability)?|km|miles|minutes|seconds"
)
_ATTRIBUTE = (
    "(edge|link)?(type|kind|label|class)|relation(ship)?|interaction|predicate|category|reason"
    "|notes?|comments?|description|(fid|family(id)?)[12ab]"
)
_MOST_COLUMNS = 64


def _plain(word: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", word)).casefold()


def _find(header: Sequence[str], *patterns: str) -> int | None:
    words = [_plain(word) for word in header]
    matches = (
        column
        for pattern in patterns
        for column, word in enumerate(words)
        if re.fullmatch(pattern, word)
    )
    return next(matches, None)


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns that are called source and target, or the like."""
    for words in (_SOURCE, _TARGET), ("node|vertex", "neighbou?r"):
        source, target = (_find(header, pattern) for pattern in words)
        if source is not None and target is not None:
            return source, target
    return None


def all_twins(header: Sequence[str]) -> list[tuple[int, int]]:
    """Return all pairs of columns like `id1, id2`, `City A, City B` or, side by side, `u, v`."""
    words = list(enumerate(map(_plain, header[:_MOST_COLUMNS])))
    return [
        (i, j)
        for (i, left), (j, right) in itertools.combinations(words, 2)
        if left[:-1] == right[:-1]
        and not left.isdigit()
        and (left[-1:], right[-1:]) in (_TWIN_ENDINGS if left[:-1] else _LETTER_PAIRS)
        and (left[:-1] or j == i + 1)
    ]


def twin_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the first of `all_twins`."""
    return next(iter(all_twins(header)), None)


def is_attribute(heading: str) -> bool:
    """Tell whether a column is called what describes an edge or groups the vertices."""
    return _find([heading], _ATTRIBUTE) is not None or is_measure(heading)


def is_index(heading: str) -> bool:
    """Tell whether a column is headed as pandas heads its index."""
    return _plain(heading) in ("", "unnamed0")


def is_measure(heading: str) -> bool:
    """Tell whether a column is called a quantity."""
    return _find([heading], *_WEIGHT_WORDS, _MEASURE) is not None


def is_family(heading: str) -> bool:
    """Tell whether a column is called a group within which ids start anew."""
    return _find([heading], "(fid|fam(ily)?(id)?|household(id)?|ped(igree)?(id)?)[12ab]?") == 0


def end_alike(first: str, second: str) -> bool:
    """Tell whether two headings end in one word, as `host club` and `guest club` do."""
    words = [re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+", text) for text in (first, second)]
    return min(map(len, words)) > 1 and words[0][-1].casefold() == words[1][-1].casefold()


def is_interval(first: str, second: str) -> bool:
    """Tell whether two columns are called start and end, which may well be times or places."""
    return (_plain(first), _plain(second)) == ("start", "end")


def edge_columns(header: Sequence[str]) -> tuple[int, int]:
    """Return the two columns of an edge table that hold its vertices."""
    if len(header) <= 2:
        return 0, 1
    starts_with_counter = _find(header[:1], _ROW_COUNTER) == 0 and weight_column(header[:3]) is None
    first = 1 if starts_with_counter else 0
    if weight_column(header[:1]) == 0:
        first = 1
    # Columns further right, such as `x, y` or `start, end`, may well describe the edge.
    named = named_ends(header)
    if twin_ends(header[first : first + 2]) and not (named and "source" in map(_plain, header)):
        return first, first + 1
    return named or (first, first + 1)


def vertex_column(header: Sequence[str]) -> int | None:
    """Return the column that is called vertex, or the like."""
    return _find(header, *_VERTEX_WORDS)


def id_column(header: Sequence[str]) -> int | None:
    """Return the column of a list of items that is called id, sample or the like."""
    found = _find(header, "iid", _VERTEX_WORDS[0], "ids?", _ITEM, "names?|vertices|nodes")
    by_ending = (i for i, word in enumerate(header) if re.fullmatch(r"(?i)[a-z]+[_ ]id", word))
    return next(by_ending, None) if found is None else found


def weight_column(header: Sequence[str]) -> int | None:
    """Return the column that is called weight, or the like."""
    return _find(header, *_WEIGHT_WORDS)
