"""Files that are not read: what each seems to be, and what to use instead."""

from __future__ import annotations

import re

from disredu.runtime.errors import InputError

_CONVERT = "convert it with `ogr2ogr shapes.gpkg FILE`, or use GeoPandas and Graph.from_geometries"
_LOAD = "load it in Python, and pass the data to one of the Graph.from_ methods"
_PACKING = (
    "use an integer programming solver such as HiGHS. If each row allows at most one of its "
    "variables, pass the transposed matrix to Graph.from_sets, or write a .sets file"
)
_NETWORKX = "read it with networkx and pass that graph to disredu.solve, or save it as GraphML"
_PAIRS = "write the conflicts as a table with a pair in each row"
# By how they start.
_BINARIES = {
    rb"PK\x03\x04(?s:.{26})[^\0]*?\.npy": f"a NumPy or SciPy .npz archive; {_LOAD}",
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as xlsx or CSV",
    rb"\xd0\xcf\x11\xe0": "an old spreadsheet; save the sheet as xlsx or CSV",
    rb"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    rb"(?s:.{257})ustar(\x00| )": "a tar archive; unpack it",
    rb"\x93NUMPY": "a NumPy array; for vectors pass --similarity, or else load it in Python",
    rb"\x1f\x8b|\xfd7zXZ\x00|BZh[1-9]1AY": "compressed twice; unpack it once",
    rb"\0\0\x27\x0a\0{20}": f"a shapefile; {_CONVERT}",
    rb"fgb\x03fgb": f"FlatGeobuf; {_CONVERT}",
    rb"SQLite format 3\0": "an SQLite database but no plain GeoPackage; export its table as CSV",
    rb"ARROW1\0": "an Arrow or Feather file; save it as Parquet",
    rb"\x89HDF\r\n": f"HDF5; {_LOAD}",
    rb"MATLAB \d\.\d MAT": "a MATLAB file; pass the matrix from scipy.io.loadmat to disredu.solve",
    rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\](}]": "a pickle; if you trust it, " + _LOAD,
    rb"II\*\0|MM\0\*": "a TIFF raster; write its cells as a table, and pass --points",
    rb"\x6c\x1b\x01": "PLINK's genotypes; pass a table of kinships, with --columns and --where",
    rb"%PDF-\d": "a PDF; save its table as CSV",
}
# By something in their first lines that no table has.
_TEXTS = {
    rb"^ROWS\s*\n(\*.*\n)*\s+[NLGE]\s": f"a linear program in MPS; {_PACKING}",
    rb"(?i)^[ \t]*(subject to|such that|s\.t\.|st)[ \t\r]*\n.*([<>]|\w: .* [-+=] )": (
        f"a linear program in the LP format; {_PACKING}"
    ),
    rb"^\* #variable=": f"a pseudo-Boolean problem (OPB); {_PACKING}",
    rb"^p\s+w?cnf\s": f"a formula in CNF; use a SAT or MaxSAT solver, or {_PAIRS}",
    rb"^NODE_COORD_SECTION": "TSPLIB; keep only the rows of coordinates, and pass --points 2,3",
    rb"\A>\w.*\n[A-Za-z*-]+\s*$|\A@.*\n[A-Za-z]+\s*\n\+": (
        "FASTA or FASTQ; write one sequence a line, and pass --strings 1 with --mismatches"
    ),
    rb"\A##fileformat=VCF": "VCF; write CHROM and POS as a table, and pass --points with --within",
    rb"^[ \d]{6}.* V[23]000\s*$": "SDF; pass RDKit's fingerprints to Graph.from_vectors",
    rb"\A>>(graph6|sparse6)<<|\ALEDA\.GRAPH": f"graph6, sparse6 or LEDA; {_NETWORKX}",
    rb"\A\s*(<\?xml.*\?>\s*)?<(kml|gpx|osm)\b": f"KML, GPX or OpenStreetMap's XML; {_CONVERT}",
    rb"\A\s*(?i:(MULTI)?(POINT|LINESTRING|POLYGON)( Z)? ?\()": (
        "shapes in WKT; pass shapely.from_wkt of them to Graph.from_geometries"
    ),
}
# By their first line that is no comment.
_STARTS = {
    rb"<(\?xml|!doctype|html|gexf)": f"XML or HTML; if it is a graph, {_NETWORKX}",
    rb"\{\s*$|\{\s*\"|\[\s*($|[\[{])": f"JSON, but neither node-link JSON nor GeoJSON; {_PAIRS}",
    rb"(strict\s+)?(di)?graph\b[^,;]*\{": f"DOT; {_NETWORKX}",
    rb"\*(vertices|network)\b": f"Pajek; {_NETWORKX}",
    rb"version \S+git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
}
_BY_EXTENSION = {
    ".g6": f"graph6; {_NETWORKX}",
    ".s6": f"sparse6; {_NETWORKX}",
    ".smi": "molecules in SMILES; pass RDKit's fingerprints to Graph.from_vectors",
    ".hgr": "a hypergraph; pass its hyperedges to Graph.from_sets, or write a .sets file",
}
_SAMPLE_BYTES = 1 << 16


def require_supported(start: bytes) -> None:
    """Refuse the containers that people pass by mistake."""
    # Compiling the patterns would slow the start of a run on plain text.
    if start.isascii() and b"\0" not in start and not start.startswith((b"%PDF", b"l\x1b")):
        return
    for magic, what in _BINARIES.items():
        if re.match(magic, start):
            raise InputError(f"the file is {what}")


def refuse_text(head: bytes, rows: list[bytes], extension: str) -> None:
    """Refuse a text that is in another program's format. `rows` are its first lines of data."""
    if b"".join(b"".join(rows).split()).isdigit() and extension not in _BY_EXTENSION:
        return
    head, first = head[:_SAMPLE_BYTES], rows[0].lstrip()[:_SAMPLE_BYTES]
    found = [what for pattern, what in _TEXTS.items() if re.search(pattern, head, re.MULTILINE)]
    found += [what for start, what in _STARTS.items() if re.match(start, first, re.IGNORECASE)]
    for what in filter(None, [*found, _BY_EXTENSION.get(extension)]):
        raise InputError(f"the file looks like {what}")


def refuse_columnwise(rows: list[bytes], is_whole: bool) -> None:
    """Refuse `m n` above n columns, each with its cost, its number of rows and those rows."""
    words = b" ".join(rows).split()
    if len(words) < 5 or len(rows[0].split()) != 2 or not all(map(bytes.isdigit, words)):
        return
    (height, width, *numbers), start, count = [int(word[:19]) for word in words], 0, 0
    while start + 2 < len(numbers):
        members = numbers[start + 2 : (start := start + 2 + numbers[start + 1])]
        if (
            not 0 < len(set(members)) == len(members)
            or not 0 < min(members) <= max(members) <= height
        ):
            return
        count += 1
    if (count, start) == (width, len(numbers)) if is_whole else 0 < count <= width:
        raise InputError(
            "the file looks like OR-Library's column-wise form, as for rail and sppnw, which poses "
            "a covering or a partitioning: use an integer programming solver such as HiGHS. To "
            "pack its columns, write a line with each one's weight and rows, and pass --format sets"
        )
