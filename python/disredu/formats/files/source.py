"""Opening an input file, and giving each rank its own consecutive lines of it."""

from __future__ import annotations

import codecs
import importlib
import itertools
import json
import os
import re
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple, Protocol

from disredu.formats.files import foreign, signatures
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.signals import raise_deferred

BLOCK_BYTES = 1 << 19
_HEAD_BYTES = 1 << 16
_MAX_HEAD_BYTES = 1 << 24
_HEAD_LINES = 300
_FEWEST_HEAD_LINES = 20
_CONTENT_LINE = rb"(?m)^[ \t]*(?!c[ \t\r\n])[^\s#%][^\n]*\n"


class Parser(Protocol):
    def feed(self, block: bytes | memoryview, /) -> bool:
        """Take the next bytes. Returns False once a line was bad."""


class Line(NamedTuple):
    """A line without its line end. `start` and `end` are positions in the text."""

    number: int
    text: bytes
    start: int
    end: int

    @property
    def is_comment(self) -> bool:
        return core.io.starts_comment(self.text.lstrip())

    @property
    def is_attached(self) -> bool:
        """Whether it is a comment like `#IID1`, as tools mark their headers."""
        return self.is_comment and self.text.lstrip()[1:2] not in b" \t#%`"

    def refuse(self, cause: str) -> InputError:
        """Return the error for this line."""
        return InputError(f"line {self.number}: {cause}")

    def shown(self) -> str:
        """Return the start of the line, quoted."""
        text = self.text.strip().decode(errors="replace")
        return repr(text if len(text) <= 40 else f"{text[:40]}...")


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    """Turn what a library raises for a bad file into an InputError that starts with `what`."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own
        raise InputError(f"{what}: {error}") from error


def _unpacked(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    with refusing_damage("the data is damaged or cut short"):
        # Importing xopen takes a tenth of a small run, and ASCII is never compressed.
        is_ascii = os.pread(file.fileno(), _HEAD_BYTES, 0).isascii()
        stream = file if is_ascii else importlib.import_module("xopen").xopen(file, "rb", threads=0)
        while block := stream.read(BLOCK_BYTES):
            yield block


@dataclass
class _Survey:
    """What rank 0 learns from the start of a file."""

    size: int
    container: str | None = None
    is_compressed: bool = False
    encoding: str = "utf-8"
    has_bare_returns: bool = False
    head: bytes = b""
    is_whole: bool = False

    @property
    def is_recoded(self) -> bool:
        return self.encoding != "utf-8" or self.has_bare_returns

    def text(self, file: BinaryIO) -> Iterator[bytes]:
        """Yield the text as UTF-8 in which a line feed ends each line."""
        if not self.is_recoded:
            yield from _unpacked(file)
            return
        with refusing_damage(f"the text is not valid {self.encoding}"):
            for text in codecs.iterdecode(_unpacked(file), self.encoding):
                yield (text.replace("\r", "\n") if self.has_bare_returns else text).encode()


def _encoding_of(start: bytes, stated: str | None) -> str:
    """A byte-order mark, or the zeros of UTF-16, count for more than what the user states."""
    shown = json.detect_encoding(start)
    try:
        "".encode(stated or shown)
    except LookupError:
        raise InputError(f"unknown encoding {stated!r}") from None
    return codecs.lookup(stated if stated and shown == "utf-8" else shown).name.removesuffix("-sig")


def _survey(file: BinaryIO, encoding: str | None) -> _Survey:
    raw = os.pread(file.fileno(), _HEAD_BYTES, 0)
    survey = _Survey(os.fstat(file.fileno()).st_size, signatures.container_of(raw))
    if survey.container:
        return survey
    start = next(_unpacked(file), b"")[:_HEAD_BYTES]
    survey.is_compressed = start != raw
    foreign.require_supported(start)
    if binary := start[:24] if signatures.is_parhip(start) else signatures.bitmap_preamble(start):
        survey.head = binary
        return survey
    survey.encoding = _encoding_of(start, encoding)
    start = next(survey.text(file), b"")
    if signatures.document_of(start):
        survey.head = start[:_HEAD_BYTES]  # all of it may be one line
        survey.container = "geojson" if signatures.is_geojson(survey.head) else None
        return survey
    survey.has_bare_returns = b"\r" in start and b"\n" not in start.rstrip(b"\n")

    survey.is_whole = True
    for block in survey.text(file):
        survey.head += block
        if len(survey.head) <= _HEAD_BYTES:
            continue
        content = itertools.islice(re.finditer(_CONTENT_LINE, survey.head), _HEAD_LINES)
        ends = [match.end() for match in content]
        # A METIS header may be followed by millions of blank lines.
        has_long_gap = bool(ends) and survey.head.count(b"\n", ends[-1]) > _HEAD_BYTES // 4
        if len(ends) >= _FEWEST_HEAD_LINES or has_long_gap or len(survey.head) >= _MAX_HEAD_BYTES:
            survey.head = survey.head[: ends[-1] if ends else survey.head.rfind(b"\n") + 1]
            survey.is_whole = False
            break
    if not survey.is_whole and not re.search(rb"(?m)^[ \t]*[^\s#%]", survey.head):
        raise InputError(
            f"no data in the first {_MAX_HEAD_BYTES >> 20} MiB: a line is too long, or there are "
            "only comments"
        )
    return survey


def _open(path: str, stack: ExitStack) -> BinaryIO:
    """Return a file that can be read twice; a pipe is copied to disk for that."""
    try:
        file = stack.enter_context(open(path, "rb"))  # noqa: SIM115
        file.raw.name = ""  # type: ignore[attr-defined]  # or xopen would trust the extension
        mode = os.fstat(file.fileno()).st_mode
        if stat.S_ISREG(mode):
            return file
        if stat.S_ISCHR(mode) and not file.isatty():
            raise InputError("it is a device, not a file")
        import shutil
        import tempfile

        copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(file, copy)
        copy.flush()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error
    return copy


def _open_twin(path: str, size: int, stack: ExitStack) -> BinaryIO | None:
    try:
        if os.path.isfile(path) and os.path.getsize(path) == size:
            return stack.enter_context(open(path, "rb"))
    except OSError:
        pass
    return None


class Source:
    """An open input file. Every rank knows its first lines, so all reach the same conclusions.

    Attributes:
        file: This rank's own handle, if it can see the file.
        is_shared: Every rank can read its own part.
        container: "xlsx", "parquet", "gpkg" or "geojson" for such a file, which has no lines.
        is_whole: `lines` has all lines of the file.
    """

    def __init__(self, comm: Ranks, path: str, encoding: str | None, stack: ExitStack) -> None:
        self.comm = comm
        self.path = path
        self.file: BinaryIO | None = None
        survey = None
        with agreed(comm):
            if comm.rank == 0:
                self.file = _open(path, stack)
                survey = _survey(self.file, encoding)
        self._survey: _Survey = comm.bcast(survey)
        self.encoding = self._survey.encoding
        self.size = self._survey.size
        self.head = self._survey.head
        self.is_whole = self._survey.is_whole
        self.is_compressed = self._survey.is_compressed
        self.container = self._survey.container
        if comm.rank > 0 and self.container in (None, "parquet"):
            self.file = _open_twin(path, self.size, stack)
        self.is_shared: bool = comm.allreduce(self.file is not None, op=MPI.LAND)
        self.lines = list(self._head_lines())
        self.rows = [line for line in self.lines if line.text.strip() and not line.is_comment]

    def _head_lines(self) -> Iterator[Line]:
        start = 0
        texts = self.head.split(b"\n")
        for number, text in enumerate(texts if texts[-1] else texts[:-1], 1):
            end = min(start + len(text) + 1, len(self.head))
            yield Line(number, text.removeprefix(codecs.BOM_UTF8).rstrip(b" \r\x1a"), start, end)
            start = end

    @property
    def extension(self) -> str:
        """The extension in lower case, under that of any compression."""
        return extension_of(self.path)

    def warn(self, message: str) -> None:
        """Log a warning about this file, once."""
        shares.warn(self.comm, f"{self.path}: {message}")

    def whole(self, *, decoded: bool = True) -> bytes:
        """Return all of the content, on rank 0."""
        assert self.file is not None
        return b"".join(self._survey.text(self.file) if decoded else _unpacked(self.file))

    def feed(self, parser: Parser, offset: int, *, alone: bool = False) -> None:
        """Collective. Feed each rank's parser its consecutive lines of the text after `offset`.

        With `alone`, rank 0 gets all of them.
        """
        if self.is_shared and not (alone or self.is_compressed or self._survey.is_recoded):
            with agreed(self.comm):
                assert self.file is not None
                self._read_own_part(self.file, parser, offset)
            return
        # Rank 0 releases the others whatever happens, and they listen to the end.
        with self.comm.streaming() as channel:
            if self.comm.rank > 0:
                blocks = iter(lambda: channel.recv(source=0), None)
                try:
                    for block in blocks:
                        parser.feed(block)
                finally:
                    for _ in blocks:
                        pass
                return
            try:
                for rank, block in self._dealt(offset):
                    raise_deferred()
                    if rank > 0 and not alone:
                        channel.ssend(block, dest=rank)
                    elif not parser.feed(block):
                        break
            finally:
                for rank in range(1, self.comm.size):
                    channel.send(None, dest=rank)

    def _read_own_part(self, file: BinaryIO, parser: Parser, offset: int) -> None:
        """A line belongs to the rank in whose range of bytes it starts."""
        begin, end = (
            offset + (self.size - offset) * rank // self.comm.size
            for rank in (self.comm.rank, self.comm.rank + 1)
        )
        position = file.seek(begin - 1 if begin > offset else begin)
        in_line = begin > offset
        while in_line and position < end and (part := file.readline(BLOCK_BYTES)):
            position += len(part)
            in_line = not part.endswith(b"\n")
        buffer = memoryview(bytearray(BLOCK_BYTES))
        in_line = False
        while position < end:
            block = file.readinto(buffer[: end - position])  # type: ignore[attr-defined]
            if not block:
                raise InputError("the file shrank while it was read")
            if not parser.feed(buffer[:block]):
                return
            position += block
            in_line = buffer[block - 1] != ord("\n")
        while in_line and (part := file.readline(BLOCK_BYTES)) and parser.feed(part):
            in_line = not part.endswith(b"\n")

    def _dealt(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """The text's length is unknown, so ranks take turns by the position in the file."""
        assert self.file is not None
        rank = 0
        for whole_block in self._survey.text(self.file):
            block = whole_block[offset:]
            offset = max(offset - len(whole_block), 0)
            due = min(self.file.tell() * self.comm.size // max(self.size, 1), self.comm.size - 1)
            if due > rank and (cut := block.find(b"\n", len(block) // 2) + 1):
                yield rank, block[:cut]
                rank, block = due, block[cut:]
            yield rank, block


def extension_of(path: str) -> str:
    """Return the extension in lower case, under that of any compression and DIMACS's `.b`."""
    stem, extension = os.path.splitext(path.lower())
    if extension in signatures.COMPRESSIONS:
        stem, extension = os.path.splitext(stem)
    return os.path.splitext(stem)[1] if extension == ".b" else extension


@contextmanager
def prefixed(prefix: str, *, has_rows: bool = False) -> Iterator[None]:
    """Put this before an InputError of the body. An input that `has_rows` has no lines."""
    try:
        yield
    except InputError as error:
        cause = re.sub(r"\bline (?=\d)", "row ", str(error)) if has_rows else error
        raise type(error)(f"{prefix}{cause}") from None


@contextmanager
def opened(comm: Ranks, path: object, encoding: str | None = None) -> Iterator[Source]:
    """Collective. Yield the file; an InputError from the body gets its name in front."""
    name = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else None
    shares.require_same(comm, path=name)
    if name is None:
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    with prefixed(f"{name}: "), ExitStack() as stack:
        source = Source(comm, name, encoding, stack)
        with prefixed("", has_rows=source.container not in (None, "xlsx")):
            yield source
