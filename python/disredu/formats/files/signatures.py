"""What the first bytes of a file say that it is."""

from __future__ import annotations

import codecs
import re

COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
CONTAINERS = {
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".geoparquet": "parquet",
    ".geojson": "geojson",
    ".gpkg": "gpkg",
}
# The containers that always hold shapes.
LAYERS = ("geojson", "gpkg")
ROW_EXTENSIONS = (".csv", ".tsv", *CONTAINERS)
_DOCUMENTS = {
    "graphml": rb"(?s)<(.*<)?graphml\b",
    "gml": rb'(?i)(#.*\s+|(creator|version)\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[',
    "json": rb'\{\s*"',
}


def container_of(start: bytes) -> str | None:
    """Return "xlsx", "parquet" or "gpkg" for a file with these first bytes, if it is one."""
    if start.startswith(b"SQLite format 3\0") and start[68:70] == b"GP":
        return "gpkg"
    if start.startswith(b"PK\x03\x04") and (b"xl/" in start or b"[Content_Types].xml" in start):
        return "xlsx"
    return "parquet" if start.startswith(b"PAR1\x15") else None


def document_of(start: bytes) -> str | None:
    """Return the format of a text that starts so, if it is one that a library parses."""
    text = start[: 1 << 13].removeprefix(codecs.BOM_UTF8).lstrip()
    return next((name for name, pattern in _DOCUMENTS.items() if re.match(pattern, text)), None)


def is_geojson(start: bytes) -> bool:
    """Tell whether a JSON object has features. The nodes of a graph may have a geometry too."""
    key = re.search(rb'"(FeatureCollection"|geometry"\s*:)|"(nodes|links|edges)"\s*:\s*\[', start)
    return document_of(start) == "json" and key is not None and key[1] is not None


def is_parhip(start: bytes) -> bool:
    """Tell whether the file starts with a ParHIP version word, as no text does."""
    return len(start) >= 8 and int.from_bytes(start[:8], "little") < 64


def bitmap_preamble(start: bytes) -> bytes | None:
    """Return the text at the start of a file in DIMACS's binary form, if it is one."""
    if not (length := re.match(rb" *(\d{1,9})\r?\n", start)):
        return None
    text = start[: length.end() + int(length[1])]
    return text if re.search(rb"(?m)^p[ \t]+[a-zA-Z]+[ \t]+\d+[ \t]+\d", text) else None
