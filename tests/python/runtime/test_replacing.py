"""Who may read a replaced file, and files that cannot be renamed over."""

import errno
import os
import shlex
import struct
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from commands import DISREDU_RUN, run
from disredu import InputError
from disredu.runtime.atomic import check_writable, replacing

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")
OWNER, WRITER = 60001, 60002
ACCESS_LIST = "system.posix_acl_access"


def old_file(folder, mode, owner=-1):
    (folder / "out").write_text("the old text")
    (folder / "out").chmod(mode)
    os.chown(folder / "out", owner, owner)
    return folder / "out"


def access(path):
    status = path.stat()
    return status.st_uid, status.st_gid, status.st_mode & 0o7777


def refusing(number):
    def call(*arguments):
        raise OSError(number, os.strerror(number))

    return call


@contextmanager
def acting_as(user):
    os.setresgid(user, user, 0)
    os.setresuid(user, user, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(0, 0, 0)


@pytest.fixture
def public_folder():
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        yield Path(folder)


@pytest.mark.parametrize("mode", [0o600, 0o200, 0o664])
def test_a_draft_is_never_more_open_than_the_file(tmp_path, mode):
    path = old_file(tmp_path, mode, OWNER if os.geteuid() == 0 else -1)
    before, inode = access(path), path.stat().st_ino
    with replacing(path) as draft:
        assert access(draft.hidden)[2] == mode & 0o600
    assert access(path) == before
    assert path.stat().st_ino != inode


def test_a_new_file_has_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    with replacing(tmp_path / "out"):
        pass
    assert access(tmp_path / "out") == access(tmp_path / "usual")


@pytest.mark.parametrize("is_the_folders", [False, True])
def test_an_access_list_is_neither_lost_nor_gained(tmp_path, is_the_folders):
    # The owner and one more user may read and write; the group and the others may not.
    entries = (1, 6, -1), (2, 6, WRITER), (4, 0, -1), (16, 6, -1), (32, 0, -1)
    packed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *each) for each in entries)
    path = old_file(tmp_path, 0o660)
    place = (tmp_path, "system.posix_acl_default") if is_the_folders else (path, ACCESS_LIST)
    try:
        os.setxattr(*place, packed)
    except OSError as error:
        pytest.skip(f"no access lists here: {error}")
    with replacing(path):
        pass
    found = [os.getxattr(path, name) for name in os.listxattr(path) if name == ACCESS_LIST]
    assert (found, access(path)[2]) == ([] if is_the_folders else [packed], 0o660)


@needs_root
@pytest.mark.parametrize("folder_mode", [0o777, 0o1777])
@pytest.mark.parametrize("text", ["new", "a new and longer text"])
def test_another_users_file_stays_theirs(public_folder, folder_mode, text):
    os.chown(public_folder, OWNER, OWNER)
    public_folder.chmod(folder_mode)
    path = old_file(public_folder, 0o666, OWNER)
    with acting_as(WRITER), replacing(path) as draft:
        draft.write_text(text)
    assert (path.read_text(), access(path)) == (text, (OWNER, OWNER, 0o666))
    assert os.listdir(public_folder) == ["out"]


@needs_root
def test_what_a_user_may_not_write_is_refused_beforehand(public_folder):
    public_folder.chmod(0o755)
    old_file(public_folder, 0o666)
    (public_folder / "locked").touch(0o644)
    os.mkfifo(public_folder / "pipe", 0o644)
    for name, cause in {"out": "no new file", "locked": "read-only", "pipe": "read-only"}.items():
        with acting_as(WRITER), pytest.raises(InputError, match=cause):
            check_writable(public_folder / name)


def test_a_full_disk_leaves_a_file_whole_that_is_written_in_place(tmp_path, monkeypatch):
    def half_allocate(number, start, length):
        os.ftruncate(number, start + length // 2)
        refusing(errno.ENOSPC)()

    path = old_file(tmp_path, 0o644)
    monkeypatch.setattr(os, "replace", refusing(errno.EBUSY))
    monkeypatch.setattr(os, "posix_fallocate", half_allocate)
    with pytest.raises(OSError, match=r"cannot write .*out: No space"), replacing(path) as draft:
        draft.write(bytes(100))
    assert (os.listdir(tmp_path), path.read_text()) == (["out"], "the old text")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_mounted_file_gets_the_answer(tmp_path, ranks):
    isolated = ["unshare", "--mount", *["--map-root-user"] * (os.geteuid() != 0), "sh", "-ec"]
    mounting = "mount --bind outside inside"
    (tmp_path / "outside").write_text("old\n" * 10**5)
    (tmp_path / "inside").touch()
    if run([*isolated, mounting], cwd=tmp_path).returncode:
        pytest.skip("nothing can be mounted here")
    solve = shlex.join([*DISREDU_RUN, "--example", "-a", "GS", "-q", "--ranks", str(ranks)])
    script = f"{mounting}; {solve} -o inside; {solve} -o plain"
    finished = run([*isolated, script], cwd=tmp_path)
    assert finished.returncode == 0, finished.stderr
    assert (tmp_path / "outside").read_text() == (tmp_path / "plain").read_text()
    assert sorted(os.listdir(tmp_path)) == ["inside", "outside", "plain"]
