"""The file of a certificate: three lines of header, then a multiplier and a clique on each line."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from disredu.formats.files.parts import write_parts
from disredu.graph.distributed import DistributedGraph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed

VERSION = 1
_TITLE = "disredu certificate"
_HEADER = r"vertices (\d{1,18})\nunit (\d{1,999})/([1-9]\d{0,999})"
_CHARACTERS_PER_BATCH = 1 << 21


class Clique(NamedTuple):
    line: int
    multiplier: int
    # Global ids.
    members: list[int]


def write_certificate(graph: DistributedGraph, path: StrPath, unit: Fraction, lines: bytes) -> None:
    """Collective. Each rank passes the lines of its share of the cliques."""
    header = f"{_TITLE} {VERSION}\nvertices {graph.num_vertices}\n"
    header += f"unit {unit.numerator}/{unit.denominator}\n"
    pieces = [header.encode(), lines] if graph._ranks.rank == 0 else [lines]
    write_parts(graph._ranks, path, [iter(pieces)], may_compress=False)


def _lines(path: StrPath) -> Iterator[tuple[int, str]]:
    """Return those that are not blank, with their numbers, and with single spaces."""
    try:
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            for number, line in enumerate(file, 1):
                if words := line.split():
                    yield number, " ".join(words)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from error


def is_certificate(path: StrPath) -> bool:
    """Tell whether a regular file starts as a certificate does."""
    try:
        with open(path, "rb") as file:
            return _TITLE.encode() in file.read(len(_TITLE) + 8)
    except OSError:
        return False


def _unit(lines: Iterator[tuple[int, str]], vertices: int) -> Fraction:
    title, *header = [text for _, text in itertools.islice(lines, 3)] or [""]
    if not (version := re.fullmatch(rf"{_TITLE} (\d{{1,9}})", title)):
        raise InputError("the file is not a certificate of disredu")
    if int(version[1]) != VERSION:
        raise InputError(f"the certificate has version {version[1]}; this disredu reads {VERSION}")
    if not (fields := re.fullmatch(_HEADER, "\n".join(header))):
        raise InputError("the title must be followed by `vertices N` and `unit A/B`")
    if int(fields[1]) != vertices:
        raise InputError(
            f"the certificate is for {fields[1]} vertices, but the graph has {vertices}"
        )
    return Fraction(int(fields[2]), int(fields[3]))


def _clique(number: int, text: str, vertices: int) -> Clique:
    if not re.fullmatch(r"[0-9]{1,999}( [0-9]{1,18})+", text):
        raise InputError(f"line {number}: expected a whole multiplier of at least 0, then vertices")
    multiplier, *members = map(int, text.split())
    if not 1 <= min(members) <= max(members) <= vertices or len(set(members)) < len(members):
        raise InputError(f"line {number}: the vertices must be distinct, and from 1 to {vertices}")
    return Clique(number, multiplier, [member - 1 for member in members])


def read_certificate(
    comm: Ranks, path: StrPath, vertices: int
) -> tuple[Fraction, Iterator[list[Clique]]]:
    """Collective, as is iterating. Every rank gets the unit, and all cliques in batches."""
    lines = _lines(path)
    unit = None
    with agreed(comm):
        if comm.rank == 0:
            unit = _unit(lines, vertices)

    def next_batch() -> list[Clique]:
        batch: list[Clique] = []
        with agreed(comm):
            room = _CHARACTERS_PER_BATCH if comm.rank == 0 else 0
            while room > 0 and (line := next(lines, None)):
                batch.append(_clique(*line, vertices))
                room -= len(line[1])
        return list(comm.bcast(batch))

    return comm.bcast(unit), iter(next_batch, [])
