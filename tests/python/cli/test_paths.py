"""The files of `--solutions`."""

import errno
import os
from pathlib import Path

import pytest

from disredu import InputError

pytestmark = pytest.mark.ranks(1, 3)

# One edge, between weights 3 and 2: two sets weigh more than 0.
EDGE = "2 1 10\n3 2\n2 1\n"
FIND = "e.graph -o a.txt --solutions 3 --above"


def answers():
    return {path.name: path.read_text() for path in Path().glob("a.*")}


def test_an_old_file_does_not_pass_for_a_solution_and_is_not_lost(command):
    old = {"a_3_txt": "third", "a_3_txt_old": "older", "a_4_txt": "not asked for"}
    status, _, said = command(f"{FIND} 0", e_graph=EDGE, **old)
    kept = {"a.3.txt.old": "older", "a.3.txt.old2": "third", "a.4.txt": "not asked for"}
    assert (status, answers()) == (0, kept | {"a.txt": "1\n0\n", "a.2.txt": "0\n1\n"})
    assert said.count("found no solution 3; the old a.3.txt was renamed to a.3.txt.old2") == 1
    command(f"{FIND} 3")
    assert answers() == kept | {"a.txt.old": "1\n0\n", "a.2.txt.old": "0\n1\n"}


def test_an_old_file_that_cannot_be_renamed_is_copied_and_emptied(command, monkeypatch):
    def replace(source, target, real=os.replace):
        if source == "a.3.txt":
            raise OSError(errno.EBUSY, "a mount point")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    assert command(f"{FIND} 0", e_graph=EDGE, a_3_txt="third")[0] == 0
    assert (answers()["a.3.txt"], answers()["a.3.txt.old"]) == ("", "third")
    assert Path("a.3.txt.old").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("flag", ["--json", "--weights"])
def test_no_numbered_solution_shares_a_file(command, flag):
    with pytest.raises(InputError, match=r"a\.2\.txt would overwrite the file of --"):
        command(f"{FIND} 0 {flag} a.2.txt", e_graph=EDGE, a_2_txt="3\n2\n")
    assert answers() == {"a.2.txt": "3\n2\n"}
