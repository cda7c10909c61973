import bz2
import gzip
import lzma
import os

import pytest

import disredu
from disredu.examples import EXAMPLE_GRAPH
from disredu.formats.files import parts
from disredu.runtime.ranks import Ranks
from disredu.solving.solver import checkpoint_file

pytestmark = pytest.mark.ranks(1, 3)

UNPACK = {"": bytes, ".gz": gzip.decompress, ".bz2": bz2.decompress, ".xz": lzma.decompress}


def share(part, rank):
    return [f"{part}.{rank}.{piece};".encode() for piece in range((part + rank) % 3 * 50)]


def write(comm, path, shares):
    ranks = Ranks(comm)
    with ranks.guarded():
        parts.write_parts(ranks, path, list(map(iter, shares)))


@pytest.mark.parametrize("extension", UNPACK)
@pytest.mark.parametrize("is_shared", [True, False])
def test_parts_come_in_order(comm, tmp_path, monkeypatch, extension, is_shared):
    monkeypatch.setattr(parts, "_HELD_BYTES", 100)
    monkeypatch.setattr(parts, "_COPIED_BYTES", 37)
    if not is_shared and comm.rank == 1:
        monkeypatch.setattr(os, "access", lambda *arguments: False)
    path = tmp_path / f"out{extension}"
    write(comm, path, [share(part, comm.rank) for part in range(3)])
    pieces = (p for part in range(3) for rank in range(comm.size) for p in share(part, rank))
    assert UNPACK[extension](path.read_bytes()) == b"".join(pieces)
    assert os.listdir(tmp_path) == [path.name]


@pytest.fixture
def best(comm):
    return disredu.solve(EXAMPLE_GRAPH, comm=comm, algorithm="GS")


WRITERS = {
    "solution": lambda best, path: best.write(path),
    "graph": lambda best, path: best.graph.write(path, "parhip"),
    "trace": lambda best, path: disredu.Solver().reduce(best.graph).save(path),
    "certificate": lambda best, path: disredu.Solver(search_budget=99).certify(best.graph, path),
    "checkpoint": lambda best, path: checkpoint_file(best.graph, path)(best.local_mask),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_one_rank_writes_and_a_draft_that_is_not_stored_replaces_nothing(
    comm, tmp_path, monkeypatch, caplog, best, kind
):
    path, synced = tmp_path / "out", []

    def damage(number):
        synced.append(os.fstat(number).st_size)
        raise OSError("quota exceeded")

    write(comm, path, [[b"old"]])
    monkeypatch.setattr(os, "fsync", damage)
    try:
        WRITERS[kind](best, path)
        complaint = comm.bcast(caplog.text)
    except OSError as error:
        complaint = str(error)
    assert "quota exceeded" in complaint
    assert len(synced) == (comm.rank == 0)
    comm.Barrier()
    assert (os.listdir(tmp_path), path.read_bytes()) == (["out"], b"old" * comm.size)


def test_gzip_headers_have_no_name_and_no_time(comm, tmp_path):
    write(comm, tmp_path / "out.gz", [[b"same"]])
    packed = (tmp_path / "out.gz").read_bytes()
    assert packed[3:8] == bytes(5)
    assert packed == packed[: len(packed) // comm.size] * comm.size


def test_an_empty_file_is_a_valid_archive(comm, tmp_path):
    write(comm, tmp_path / "out.xz", [[]])
    assert lzma.decompress((tmp_path / "out.xz").read_bytes()) == b""


def test_a_failure_on_the_last_rank_leaves_the_earlier_file(comm, tmp_path):
    def pieces():
        yield b"new"
        if comm.rank == comm.size - 1:
            raise OSError(28, "No space left on device")

    write(comm, tmp_path / "out", [[b"old"]])
    with pytest.raises(OSError, match=r"cannot write .*out: No space left"):
        write(comm, tmp_path / "out", [pieces()])
    comm.Barrier()
    assert (tmp_path / "out").read_bytes() == b"old" * comm.size
    assert os.listdir(tmp_path) == ["out"]
