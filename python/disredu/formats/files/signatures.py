"""What the first bytes of a file say that it is."""

from __future__ import annotations

import codecs
import re

from disredu.runtime.errors import InputError

COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
CONTAINERS = {".xlsx": "xlsx", ".parquet": "parquet"}
ROW_EXTENSIONS = (".csv", ".tsv", *CONTAINERS)
_UNSUPPORTED = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as xlsx or CSV",
    rb"\xd0\xcf\x11\xe0": "an old spreadsheet; save the sheet as xlsx or CSV",
    rb"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    rb"(?s:.{257})ustar(\x00| )": "a tar archive; unpack it",
    rb"\x93NUMPY": "a NumPy array; for vectors pass --similarity, or else load it in Python",
    rb"\x1f\x8b|\xfd7zXZ\x00|BZh[1-9]1AY": "compressed twice; unpack it once",
}
_DOCUMENTS = {
    "graphml": rb"(?s)<(.*<)?graphml\b",
    "gml": rb'(?i)(#.*\s+|(creator|version)\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[',
    "json": rb'\{\s*"',
}


def container_of(start: bytes) -> str | None:
    """Return "xlsx" or "parquet" for a file with these first bytes, if it is one."""
    if start.startswith(b"PK\x03\x04") and (b"xl/" in start or b"[Content_Types].xml" in start):
        return "xlsx"
    return "parquet" if start.startswith(b"PAR1\x15") else None


def require_supported(start: bytes) -> None:
    """Refuse the containers that people pass by mistake."""
    for magic, what in _UNSUPPORTED.items():
        if re.match(magic, start):
            raise InputError(f"the file is {what}")


def document_of(start: bytes) -> str | None:
    """Return the format of a text that starts so, if it is one that a library parses."""
    text = start[: 1 << 13].removeprefix(codecs.BOM_UTF8).lstrip()
    return next((name for name, pattern in _DOCUMENTS.items() if re.match(pattern, text)), None)


def is_parhip(start: bytes) -> bool:
    """Tell whether the file starts with a ParHIP version word, as no text does."""
    return len(start) >= 8 and int.from_bytes(start[:8], "little") < 64


def bitmap_preamble(start: bytes) -> bytes | None:
    """Return the text at the start of a file in DIMACS's binary form, if it is one."""
    if not (length := re.match(rb" *(\d{1,9})\r?\n", start)):
        return None
    text = start[: length.end() + int(length[1])]
    return text if re.search(rb"(?m)^p[ \t]+[a-zA-Z]+[ \t]+\d+[ \t]+\d", text) else None
