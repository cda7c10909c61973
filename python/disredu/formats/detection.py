"""Telling a file's format from its first lines and, where those leave a doubt, its extension."""

from __future__ import annotations

import re

from disredu.formats.files import foreign, signatures
from disredu.formats.files.source import Source
from disredu.formats.graph_files import metis, pairs
from disredu.formats.items import packings
from disredu.formats.roles import phylip

FORMATS = (
    "metis",
    "parhip",
    "dimacs",
    "pace",
    "mtx",
    "edgelist",
    "csv",
    "tsv",
    "matrix",
    "adjlist",
    "sif",
    "sets",
    "orlib",
    "cats",
    "phylip",
    "graphml",
    "gml",
    "json",
    "xlsx",
    "parquet",
    "shapes",
)
METIS_EXTENSIONS = (".graph", ".metis", ".mgraph", ".chaco")
_DIMACS_EXTENSIONS = (".col", ".clq", ".mis", ".mwvc", ".dimacs", ".gr")
_SAMPLE_BYTES = 1 << 12


def _is_sized_matrix(source: Source, body: list[list[bytes]]) -> bool:
    """A first row `n n entries`, without a banner."""
    match = re.fullmatch(pairs.SIZE_LINE, source.rows[0].text)
    if not match or match[1] != match[2]:
        return False
    ids = [field for fields in body for field in fields[:2]]
    if not all(re.fullmatch(rb"\d{1,18}", i) and 1 <= int(i) <= int(match[1]) for i in ids):
        return False
    is_narrower = all(len(fields) == 2 for fields in body)
    if source.is_whole and int(match[3]) == len(body):
        return is_narrower or source.extension == ".mtx"
    return int(match[3]) > len(body) and source.extension == ".mtx"


def _metis_or_edges(source: Source) -> str:
    first, *rows = source.rows
    body = [row.text[:_SAMPLE_BYTES].partition(b"%")[0].split() for row in rows]
    widths = {len(fields) for fields in body}
    is_named_metis = source.extension in METIS_EXTENSIONS
    is_uniform = bool(body) and widths == {len(first.text.split())}
    is_whole_numbers = all(
        f.isdigit() for fields in [first.text.split(), *body] for f in fields[:2]
    )
    header = metis.parse_header(first)
    if header is None:
        if _is_sized_matrix(source, body):
            return "mtx"
        is_csv = bool(rows) and all(re.search(rb"[,;]", row.text) for row in source.rows)
        is_table = is_csv or (is_uniform and is_whole_numbers and len(body[0]) > 1)
        return "metis" if is_named_metis and not is_table else "edgelist"

    lines = sum(not line.is_comment for line in source.lines[first.number :])
    rows_fit = len(body) <= header.vertices and (lines >= header.vertices or not source.is_whole)
    # Rows of one width are an edge list, unless they add up to just what the header says.
    arcs = sum(header.degree(len(fields)) for fields in body)
    if not source.is_whole and body:
        arcs = header.degree(len(body[0])) * header.vertices
    if rows_fit and (arcs == 2 * header.edges or not (body or source.is_whole)):
        return "metis"
    if _is_sized_matrix(source, body):
        return "mtx"
    if is_named_metis:
        has_zero = (
            any(b"0" in each[:2] for each in body) or not header.vertices
        ) and not header.weights_per_vertex
        return "edgelist" if is_uniform and is_whole_numbers and has_zero else "metis"
    is_numeric = all(re.fullmatch(rb"[-+\d.eE\s]*", b" ".join(fields)) for fields in body)
    may_be_cut = len(body) <= header.vertices and all(b"".join(f).isdigit() for f in body)
    is_ragged = 1 in widths or (bool(body) and not is_uniform and (rows_fit or may_be_cut))
    return "metis" if is_numeric and is_ragged else "edgelist"


def detect(source: Source) -> str:
    """Return the entry of FORMATS that the file is in."""
    if signatures.is_parhip(source.head) or (not source.rows and source.extension == ".parhip"):
        return "parhip"
    if signatures.bitmap_preamble(source.head):
        return "dimacs"
    if marked := source.container or signatures.document_of(source.head):
        return marked
    if not source.rows:
        return "edgelist"
    first = source.rows[0]
    if re.search(rb"[\x00-\x08\x0e-\x1f]", first.text):
        raise first.refuse("control bytes; the file is binary or damaged, and is not ParHIP")
    foreign.refuse_text(source.head, [row.text for row in source.rows[:4]], source.extension)
    if source.extension in (".adjlist", ".sif", ".sets"):
        return source.extension[1:]
    if packings.is_cats(source):
        return "cats"
    if phylip.is_lower_triangle(source):
        return "phylip"
    if pairs.banner_of(source):
        # Some collections put the banner above a bare edge list.
        is_dense = b"array" in source.head[: first.start].partition(b"\n")[0].lower()
        return (
            "edgelist"
            if len(first.text.split()) == 2 and len(source.rows) > 1 and not is_dense
            else "mtx"
        )
    problem = pairs.problem_line_of(source).text
    has_edge_lines = any(
        re.fullmatch(rb"\s*e\s+\d+\s+\d+", row.text) for row in source.rows
    ) and all(re.match(rb"\s*(c|[penvdx]\s)", row.text) for row in source.rows[1:])
    starts_with_p = source.extension in _DIMACS_EXTENSIONS and re.match(rb"\s*p\s", problem)
    if re.fullmatch(pairs.PROBLEM_LINE, problem) or has_edge_lines or starts_with_p:
        return "dimacs"
    return _metis_or_edges(source)
