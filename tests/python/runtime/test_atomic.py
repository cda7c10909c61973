import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import commands
from disredu import InputError
from disredu.runtime.atomic import check_writable, replacing


def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    with replacing(link) as draft:
        draft.write_text("new")
        assert target.read_text() == "old"
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert sorted(os.listdir(tmp_path)) == ["link", "target"]


def test_a_kill_while_writing_leaves_the_earlier_file(tmp_path):
    (tmp_path / "out").write_text("old")
    script = """
import os
from disredu.runtime.atomic import replacing
with replacing("out") as draft:
    draft.write_text("half")
    os.kill(os.getpid(), 9)
"""
    assert commands.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -9
    assert (tmp_path / "out").read_text() == "old"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with replacing(tmp_path / "pipe") as draft:
        draft.write_text("through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd", "link"])
def test_an_open_file_is_continued(tmp_path, mode, folder):
    with open(tmp_path / "log", mode, buffering=0) as log:
        (tmp_path / "link").symlink_to("/dev/fd")
        (tmp_path / "name").symlink_to(f"{folder}/{log.fileno()}")
        log.write(b"before ")
        for path in tmp_path / folder / str(log.fileno()), tmp_path / "name":
            with replacing(path) as draft:
                draft.write(b"new ")
        log.write(b"after")
    assert (tmp_path / "log").read_text() == "before new new after"


def test_a_descriptor_that_takes_no_output_is_refused(tmp_path):
    (tmp_path / "in").write_text("old")
    with open(tmp_path / "in") as file:
        for number in file.fileno(), 10**6:
            with pytest.raises(InputError, match="not open for writing"):
                check_writable(f"/dev/fd/{number}")


def test_a_socket_that_does_not_wait_gets_everything():
    near, far = socket.socketpair()
    near.setblocking(False)
    data = os.urandom(1 << 22)
    with far, far.makefile("rb") as arriving, ThreadPoolExecutor() as pool:
        arrived = pool.submit(arriving.read)
        with near, replacing(f"/dev/fd/{near.fileno()}") as draft:
            draft.write(data)
        assert arrived.result() == data


def test_what_python_has_printed_comes_first(tmp_path):
    script = """
from disredu.runtime.atomic import replacing
print("before")
with replacing("/dev/stdout") as draft:
    draft.write_text("new\\n")
print("after")
"""
    with open(tmp_path / "log", "w") as log:
        commands.run([sys.executable, "-c", script], stdout=log, env={"PYTHONUNBUFFERED": ""})
    assert (tmp_path / "log").read_text() == "before\nnew\nafter\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("", "it is a folder"), ("missing/out", "there is no folder"), ("x" * 300, "too long")],
)
def test_a_path_that_cannot_be_written_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name)
    assert os.listdir(tmp_path) == []
