"""Opening an input file, and giving each rank its own consecutive lines of it."""

from __future__ import annotations

import codecs
import itertools
import os
import re
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import BinaryIO, Literal, NamedTuple, Protocol, TypeAlias

from disredu.formats.files import containers, decoding
from disredu.formats.files.decoding import BLOCK_BYTES
from disredu.formats.files.typed_tables import Frame
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.signals import raise_deferred

_HEAD_BYTES = 1 << 16
_MAX_HEAD_BYTES = 1 << 24
_HEAD_LINES = 300
_FEWEST_HEAD_LINES = 20
_CONTENT_LINE = rb"(?m)^[ \t]*(?!c[ \t\r\n])[^\s#%][^\n]*\n"

# What a file should hold. A keyed row starts with a vertex, and goes on to say something of it.
Role: TypeAlias = Literal["edges", "keyed rows", "rows"]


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
        text = self.text.lstrip()
        return text[:1] in (b"#", b"%") and not core.io.starts_with_cell_error(text)

    @property
    def is_attached(self) -> bool:
        """Whether it is a comment like `#IID1`, as tools mark their headers."""
        return self.is_comment and self.text.lstrip()[1:2] not in b" \t#%"

    def refuse(self, cause: str) -> InputError:
        """Return the error for this line."""
        return InputError(f"line {self.number}: {cause}")

    def shown(self) -> str:
        """Return the start of the line, quoted."""
        text = self.text.strip().decode(errors="replace")
        return repr(text if len(text) <= 40 else f"{text[:40]}...")


@dataclass
class _Survey:
    """What rank 0 learns from the start of a file."""

    size: int
    compression: str | None
    encoding: str = "utf-8"
    has_bare_returns: bool = False
    head: bytes = b""
    is_whole: bool = False
    container: str | None = None

    def text(self, file: BinaryIO) -> Iterator[bytes]:
        blocks = decoding.as_utf8(decoding.unpacked(file, self.compression), self.encoding)
        return decoding.with_line_feeds(blocks) if self.has_bare_returns else blocks


def _survey(file: BinaryIO, encoding: str | None) -> _Survey:
    file.seek(0)
    survey = _Survey(os.fstat(file.fileno()).st_size, decoding.compression_of(file.read(16)))
    start = next(decoding.unpacked(file, survey.compression), b"")[:_HEAD_BYTES]
    decoding.require_supported(start)
    if decoding.is_parhip(start):
        survey.head = start[:24]
        return survey
    if preamble := decoding.bitmap_preamble(start):
        survey.head = preamble
        return survey
    survey.encoding = decoding.encoding_of(start, encoding)
    start = next(survey.text(file), b"")
    if decoding.document_of(start):
        survey.head = start[:_HEAD_BYTES]  # all of it may be one line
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
        container: "xlsx" or "parquet", if the text was made from such a file.
        frame: On rank 0, a Parquet file of edges. There is no text then.
        is_whole: `lines` has all lines of the file.
    """

    def __init__(
        self, comm: Ranks, path: str, encoding: str | None, role: Role, stack: ExitStack
    ) -> None:
        self.comm = comm
        self.path = path
        self.file: BinaryIO | None = None
        self.frame: Frame | None = None
        survey = None
        with agreed(comm):
            if comm.rank == 0:
                self.file, container = self._unwrapped(_open(path, stack), role, stack)
                survey = _survey(self.file, None if container else encoding)
                survey.container = container
        self._survey: _Survey = comm.bcast(survey)
        self.size = self._survey.size
        self.head = self._survey.head
        self.is_whole = self._survey.is_whole
        self.is_compressed = self._survey.compression is not None
        self.container = self._survey.container
        if comm.rank > 0 and not self.container:
            self.file = _open_twin(path, self.size, stack)
        self.is_shared: bool = comm.allreduce(self.file is not None, op=MPI.LAND)
        self.lines = list(self._head_lines())
        self.rows = [line for line in self.lines if line.text.strip() and not line.is_comment]

    def _unwrapped(
        self, file: BinaryIO, role: Role, stack: ExitStack
    ) -> tuple[BinaryIO, str | None]:
        """Return the file as text, and what kind of container it was."""
        file.seek(0)
        if (container := containers.container_of(file.read(_HEAD_BYTES))) is None:
            return file, None
        import tempfile

        text = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        if container == "parquet" and role == "edges":
            self.frame = containers.read_parquet(file)
        else:
            for note in containers.write_as_text(container, file, text, role == "keyed rows"):
                self.warn(note)
        return text, container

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

    def line_above(self, line: Line) -> Line | None:
        """Return the line before one of `lines`."""
        return self.lines[line.number - 2] if line.number > 1 else None

    def warn(self, message: str) -> None:
        """Log a warning about this file, once."""
        shares.warn(self.comm, f"{self.path}: {message}")

    def whole(self, *, decoded: bool = True) -> bytes:
        """Return all of the content, on rank 0."""
        assert self.file is not None
        survey = self._survey
        return b"".join(
            survey.text(self.file) if decoded else decoding.unpacked(self.file, survey.compression)
        )

    def feed(self, parser: Parser, offset: int) -> None:
        """Collective. Feed each rank's parser its consecutive lines of the text after `offset`."""
        survey = self._survey
        is_plain = survey.encoding == "utf-8" and not (
            self.is_compressed or survey.has_bare_returns
        )
        if is_plain and self.is_shared:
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
                    if rank > 0:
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
    if extension in decoding.COMPRESSIONS:
        stem, extension = os.path.splitext(stem)
    return os.path.splitext(stem)[1] if extension == ".b" else extension


@contextmanager
def opened(
    comm: Ranks, path: object, encoding: str | None = None, role: Role = "rows"
) -> Iterator[Source]:
    """Collective. Yield the file; an InputError from the body gets its name in front."""
    name = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else None
    shares.require_same(comm, path=name)
    if name is None:
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    try:
        with ExitStack() as stack:
            yield Source(comm, name, encoding, role, stack)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
