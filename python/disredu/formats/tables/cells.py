"""What a cell's text is: a number, a time, a gap or a name. The core has the spellings."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeAlias

from disredu.graph.labels import PART_SEPARATOR
from disredu.runtime.mpi import core

Cells: TypeAlias = Sequence[Sequence[str]]

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = (
    r"(?i)(\w+,? )?(\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d{4}-\d\d-\d\dT|\d\d?[-/.]\d\d?[-/.]\d{2,4}\b"
    rf"|\d\d?\w*\.?[- ]{_MONTH}[-, ]+\d|{_MONTH} \d\d?\w*,? \d|\d\d?:\d\d(:\d\d|\D|$))"
)
_SUM = (
    r"(?i)((grand |sub-?)?tota+l[set]?|summ?[ae]?|somm[ae]|gesamt|razem|итого|[合总][计計]"
    r"|all|overall|count|mean|average)( (rows|edges|pairs|\(.*\)))?:?|\W*\d+ rows?\b.*"
)
# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
_FORMULA = r"'*[-=+@]"
_GUARD = re.compile(f"(^|{PART_SEPARATOR})'(?={_FORMULA})")


def _raw(text: str) -> bytes:
    return text.encode(errors="replace")


def is_number(text: str) -> bool:
    """Tell whether a cell is a number. The words nan and inf are not."""
    return any(map(str.isdigit, text[:8])) and core.io.is_number(_raw(text))


def is_missing(text: str) -> bool:
    """Tell whether a cell is empty, a word such as NA, or a spreadsheet's error."""
    return core.io.is_missing(_raw(text))


def is_time(text: str) -> bool:
    return re.match(_TIME, text) is not None and text.count(".") < 3


def is_sum(text: str) -> bool:
    """Tell whether a cell is what labels a footer."""
    return re.fullmatch(_SUM, text) is not None


def value_of(text: str) -> float | None:
    """Return the float that a cell stands for, with true and false as 1 and 0."""
    if core.io.is_number(_raw(text)) and "(" not in text:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    return core.io.truth_value(_raw(text))


def is_entry(text: str) -> bool:
    """Tell whether a cell could stand in a matrix."""
    return is_missing(text) or value_of(text) is not None


def is_word(text: str) -> bool:
    """Tell whether a cell could be a heading or a title, as no value or gap could."""
    return not is_entry(text) and not is_time(text)


def kind_of(cells: Sequence[str]) -> str:
    """Return what most cells of a column are. Only "ids" and "names" may be vertices."""
    filled = [cell for cell in cells if not is_missing(cell)]
    values = [value_of(cell) or 0.0 for cell in filled if is_number(cell)]
    if not filled:
        return "nothing"
    if 2 * len(values) > len(filled):
        return "fractions" if 2 * sum(value % 1 != 0 for value in values) >= len(values) else "ids"
    if all(map(is_entry, filled)) and not values:
        return "truth values"
    return "dates" if 2 * sum(map(is_time, filled)) > len(filled) else "names"


def look_alike(words: Sequence[str], others: Sequence[str]) -> bool:
    """Tell whether names are built like others: numbered as v1 and v7 are, or single letters."""

    def build(name: str) -> str:
        return re.sub(r"\d+", "0", name) if len(name) > 1 else "0A" if name.isupper() else "0a"

    builds = set(map(build, others))
    return any("0" in build(word) and build(word) in builds for word in words)


def list_separators(owners: Sequence[str], lists: Sequence[str]) -> str:
    """Return the characters at which the cells of `lists` are lists of vertices, if they are."""
    whole, unowned = {*owners, *lists}, set(lists) - set(owners)
    for separators in ",;|", " ", "/":
        pieces = (re.split(f"[{separators}]", cell) for cell in unowned)
        items = [[item for each in cell if (item := each.strip(" '\"[]{}()"))] for cell in pieces]
        if any(len(each) > 1 and whole.issuperset(each) for each in items):
            return separators
    # "Doe, Jane" is one name, so only brackets or a separator with no space after it tell.
    is_listed = re.compile(r"^\[.*\]$|^\{.*\}$|\w[;|]\s*\w|\w,\w").search
    are_distinct = len(set(owners)) == len(owners)
    is_plain = are_distinct and not any(map(is_listed, owners))
    return ",;|" if is_plain and any(is_listed(cell) for cell in unowned if is_word(cell)) else ""


def guarded(text: str) -> str:
    """Return a text that a spreadsheet will not run."""
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(r"-[1-9]\d*", text) else text


def unguarded(text: str) -> str:
    return _GUARD.sub(r"\1", text) if "'" in text else text
