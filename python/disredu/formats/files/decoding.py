"""From a file's bytes to UTF-8 text with line feeds, whatever it was saved as."""

from __future__ import annotations

import codecs
import importlib
import re
from collections.abc import Iterator
from typing import BinaryIO

from disredu.runtime.errors import InputError

BLOCK_BYTES = 1 << 19

COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_COMPRESSED = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "lzma": rb"\xfd7zXZ\x00",
}
_UNSUPPORTED = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as xlsx or CSV",
    rb"\xd0\xcf\x11\xe0": "an old spreadsheet; save the sheet as xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; use gzip, bzip2 or xz",
    rb"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    rb"(?s:.{257})ustar(\x00| )": "a tar archive; unpack it",
    rb"\x93NUMPY": "a NumPy array; load it in Python and pass the array",
}
_DOCUMENTS = {
    "graphml": rb"(?s)<(.*<)?graphml\b",
    "gml": rb'(?i)(#.*\s+|(creator|version)\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[',
    "json": rb'\{\s*"',
}
# UTF-32 comes first, since its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def compression_of(start: bytes) -> str | None:
    """Return the standard module that unpacks a file with these first bytes, if any."""
    return next((name for name, magic in _COMPRESSED.items() if re.match(magic, start)), None)


def require_supported(start: bytes) -> None:
    """Refuse the containers that people pass by mistake."""
    for magic, what in _UNSUPPORTED.items():
        if re.match(magic, start):
            raise InputError(f"the file is {what}")
    if compression_of(start):
        raise InputError("the file is compressed twice; unpack it once")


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


def encoding_of(start: bytes, stated: str | None) -> str:
    """Return the encoding that the file marks, or else the stated one, or else UTF-8."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if stated is not None:
        try:
            "".encode(stated)
            return codecs.lookup(stated).name
        except LookupError:
            raise InputError(f"unknown encoding {stated!r}") from None
    # Without a mark, UTF-16 shows by the zero in every digit, separator and line end.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def unpacked(file: BinaryIO, compression: str | None) -> Iterator[bytes]:
    """Yield the file's content from its start, in blocks."""
    file.seek(0)
    try:
        stream = importlib.import_module(compression).open(file) if compression else file
        while block := stream.read(BLOCK_BYTES):
            yield block
    except MemoryError:
        raise
    except Exception as error:  # each decompressor has errors of its own
        what = "the compressed data is damaged or cut short" if compression else "reading failed"
        raise InputError(f"{what} ({error})") from error


def as_utf8(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """Yield the blocks as UTF-8."""
    if encoding == "utf-8":
        yield from blocks
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = 1
    try:
        for block in blocks:
            state = decoder.getstate()
            text = decoder.decode(block)
            lines += text.count("\n")
            yield text.encode()
        block = b""
        state = decoder.getstate()
        yield decoder.decode(block, final=True).encode()
    except UnicodeError as error:
        decoder.setstate(state)
        decoder.errors = "replace"
        lines += decoder.decode(block).partition("\ufffd")[0].count("\n")
        raise InputError(f"line {lines}: the text is not valid {encoding}") from error


def with_line_feeds(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the blocks of a text whose lines end in carriage returns, with line feeds instead."""
    after_return = False
    for block in blocks:
        rest = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
