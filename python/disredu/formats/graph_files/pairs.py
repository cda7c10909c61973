"""DIMACS, PACE and Matrix Market files: a vertex count, then one pair a line."""

from __future__ import annotations

import re

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Line, Source
from disredu.formats.tables.choices import Choices
from disredu.formats.vertices import GivenWeights
from disredu.graph.labels import Labels
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Ids, counted

PROBLEM_LINE = rb"(?i)\s*p\s+([a-z]+)\s+(\d{1,18})\s+(\d{1,18})(?:\s+\d+)*\s*"
SIZE_LINE = rb"\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*"
_BANNER = rb"(?i)\s*%+\s*MatrixMarket\b"
_NOT_GRAPHS = (b"cnf", b"wcnf", b"hs", b"max", b"min", b"asn")
# Below this, a file that was cut could have exactly half of its edges by chance.
_FEWEST_HALVED_EDGES = 100


def banner_of(source: Source) -> Line | None:
    """Return the Matrix Market banner, if the file has one."""
    before = source.lines[: source.rows[0].number]
    return next((line for line in before if re.match(_BANNER, line.text)), None)


def problem_line_of(source: Source) -> Line:
    """Return the first line that is not a DIMACS comment or parameter."""
    rows = (row for row in source.rows if not re.match(rb"(?i)\s*(c|[dx]\s)", row.text))
    return next(rows, source.rows[0])


def dimacs_dialect(source: Source) -> core.io.PairDialect:
    """Return the one in which `v` lines are points if there is a `d` line."""
    has_points = any(re.match(rb"(?i)\s*d\s", row.text) for row in source.rows)
    return core.io.PairDialect.GEOMETRIC_DIMACS if has_points else core.io.PairDialect.DIMACS


def weigh_by_lines(draft: Draft, ids: Ids, weights: Weights, lines: Ids, choices: Choices) -> None:
    """Collective. Take the weights of any `n` lines. Writers leave out those that are 1."""
    if draft.comm.allreduce(len(ids)):
        default = 1 if choices.default_weight is None else choices.default_weight
        draft.weights = draft.own.placed(GivenWeights(weights, None, lines, "", "", default), ids)


def _read(
    source: Source,
    header: Line,
    vertices: int,
    dialect: core.io.PairDialect,
    are_arcs: bool,
    choices: Choices,
) -> tuple[Draft, int]:
    comm = source.comm
    try:
        core.graph.require_vertices_fit(vertices, comm.size)
    except InputError as error:
        raise header.refuse(f"the header's {error}") from None
    parser = core.io.PairParser(
        dialect, vertices, header.number, [each.for_core() for each in choices.conditions]
    )
    source.feed(parser, header.end)
    built, pairs, ids, numbers, lines = parser.finish(comm.handle(), are_arcs)
    draft = Draft(comm, built, Labels(base=1))
    weigh_by_lines(draft, ids, Weights(*numbers), lines, choices)
    return draft, pairs


def _check_count(source: Source, promised: int, found: int, may_be_halved: bool) -> None:
    mismatch = f"the header promises {counted(promised, 'edge')}, the file has {found}"
    if found < promised and not may_be_halved:
        raise InputError(mismatch)
    if found not in (promised, 2 * promised):
        source.warn(mismatch)


def read_dimacs(source: Source, choices: Choices) -> Draft:
    """Collective. Reads PACE too."""
    line = problem_line_of(source)
    if not (match := re.fullmatch(PROBLEM_LINE, line.text)):
        raise line.refuse(f"expected a header like 'p edge n m', but found {line.shown()}")
    problem, promised = match[1].lower(), int(match[3])
    if problem in _NOT_GRAPHS:
        raise line.refuse(f"{line.shown()} announces another problem than a graph")
    dialect = dimacs_dialect(source)
    draft, found = _read(source, line, int(match[2]), dialect, problem == b"sp", choices)
    draft.reading = Reading("pace" if problem in (b"td", b"tw") else "dimacs", where=choices.where)
    # Some colouring files count both directions and list one.
    _check_count(source, promised, found, promised == 2 * found and found >= _FEWEST_HALVED_EDGES)
    return draft


def read_matrix_market(source: Source, choices: Choices) -> Draft:
    """Collective."""
    banner = banner_of(source)
    words = banner.text.lower().split() if banner else []
    if banner and b"array" in words:
        raise banner.refuse("a dense Matrix Market array; save the matrix in coordinate form")
    line = source.rows[0]
    if not (match := re.fullmatch(SIZE_LINE, line.text)):
        raise line.refuse(
            f"expected the size line 'rows columns entries', but found {line.shown()}"
        )
    rows, columns, promised = map(int, match.groups())
    if rows != columns:
        raise line.refuse(f"the matrix is {rows} by {columns}, but that of a graph is square")
    if banner and b"complex" in words and choices.conditions:
        raise banner.refuse(
            "--where cannot compare complex entries; save their magnitudes or their real parts"
        )
    is_skew = b"skew-symmetric" in words
    dialect = core.io.PairDialect.SKEW_MATRIX if is_skew else core.io.PairDialect.MATRIX
    draft, found = _read(source, line, rows, dialect, b"general" in words, choices)
    draft.reading = Reading("mtx", where=choices.where)
    _check_count(source, promised, found, may_be_halved=False)
    return draft
