import json
from pathlib import Path

import pytest

from disredu import InputError

pytestmark = pytest.mark.ranks(1, 2)

# A triangle with a tail.
KITE = "p edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\nn 1 2\nn 2 3\nn 3 4\nn 4 2\n"


def lines(name):
    return Path(name).read_text().splitlines()


def test_a_clique_file_gets_a_hint_unless_the_problem_is_named(command, caplog, comm):
    command("k.clq -o set --output-format ids", k_clq=KITE)
    assert lines("set") == ["2", "4"]
    assert "--problem clique" in comm.bcast(caplog.text)
    caplog.clear()
    _, out, _ = command("k.clq --problem clique -o clique --output-format ids")
    assert (lines("clique"), "optimal" in out) == (["1", "2", "3"], True)
    assert "--problem" not in caplog.text
    assert command("k.clq --problem clique --verify clique")[0] == 0
    assert command("k.clq --problem clique --verify set")[0] == 1


@pytest.mark.parametrize("problem", ["vertex-cover", "independent-set"])
def test_paces_format_lists_the_cover(command, problem):
    command(f"k.col --problem {problem} -o out --output-format pace", k_col=KITE)
    assert lines("out") == ["s vc 4 2", "1", "3"]
    assert command(f"k.col --problem {problem} --verify out")[0] == 0


def test_people_are_named_by_family_and_id(command):
    command(
        "kin --columns FID1+IID1,FID2+IID2 --vertices fam --exclude drop -o keep",
        kin="#FID1\tIID1\tFID2\tIID2\nA\t1\tB\t1\nB\t1\tB\t2\n",
        fam="C 1 0 0\nC 2 0 0\nB 2 0 0\nB 1 0 0\nA 1 0 0\n",
        drop="C 2\n",
    )
    assert lines("keep") == ["C\t1", "B\t2", "A\t1"]
    with pytest.raises(InputError, match="would overwrite the file of --vertices"):
        command("kin --vertices fam -o fam")


def test_forced_vertices_are_named_as_in_the_input(command):
    command("k.col --include keep --exclude drop -o out", k_col=KITE, keep="1\n", drop="4\n")
    assert lines("out") == ["1", "0", "0", "0"]
    with pytest.raises(InputError, match="vertices 3 and 4 are both included"):
        command("k.col --include keep", keep="4\n3\n")


def test_the_best_packings_go_to_numbered_files(command):
    bids = "price,lots\n5.5,north,south\n3,north\n3,south,hills\n"
    _, out, _ = command("b.csv --format sets --solutions 3 -o won.txt --json -", b_csv=bids)
    ranked = [(each["weight"], each["rank_proved"]) for each in json.loads(out)["solutions"]]
    assert ranked == [(6, True), (5.5, True)]
    assert (lines("won.txt"), lines("won.2.txt")) == (["0", "1", "1"], ["1", "0", "0"])


@pytest.mark.parametrize("problem", ["vertex-cover", "independent-set"])
def test_a_kernel_is_solved_apart_and_lifted(command, problem):
    def report(line):
        return json.loads(command(f"{line} --problem {problem} --json -")[1])

    reduced = report("g.graph -a DisReduS --kernel k.graph --trace trace")
    inner = report("k.graph -o inner")
    lifted = report("g.graph --trace trace --lift inner -o outer")
    assert reduced["kernel"]["vertices"] > 0
    assert lifted["weight"] == inner["weight"] + reduced["kernel"]["offset"]
    assert (
        lifted["weight"]
        == report("g.graph")["weight"]
        == report("g.graph --verify outer")["weight"]
    )
    with pytest.raises(InputError, match="belongs to another graph"):
        report("k.graph --trace trace --lift inner")


def test_limits_and_priorities_come_from_flags_and_files(command):
    _, out, _ = command("k.col --max-size 1 -o one", k_col=KITE)
    assert lines("one") == ["0", "0", "1", "0"] and "within the limits" in out
    _, out, _ = command(
        "k.col --costs c --budget 2.5 -o cheap --json -", c="4,1\n3,3\n2,2\n1,1.5\n"
    )
    assert lines("cheap") == ["1", "0", "0", "1"] and json.loads(out)["cost"] == 2.5
    assert command("k.col --verify cheap --costs c --budget 2.5")[0] == 0
    status, out, _ = command("k.col --verify cheap --exact-size 1")
    assert status == 1 and "NOT as --exact-size demands" in out
    command("k.col --weights w --priority p -o first", w="1\n1\n1\n1\n", p="0\n5\n9\n1\n")
    assert lines("first") == ["0", "1", "0", "1"]
    with pytest.raises(InputError, match="no independent set with exact_size 3; that is proved"):
        command("k.col --exact-size 3")
    with pytest.raises(InputError, match=r"short: there is no value for 1 vertex .such as 3"):
        command("k.col --costs short --budget 1", short="1,1\n2,1\n4,1\n")
    with pytest.raises(InputError, match="reduce cannot be combined with max_size"):
        command("k.col --max-size 0 --kernel kernel")
    command("k.col --max-size 1 --solutions 3 -o three --output-format ids")
    assert [len(Path(name).read_text().split()) for name in ("three", "three.3")] == [1, 1]


@pytest.mark.parametrize("stale", ["0\n1\n0\n", "2\n4\n9\n", "s vc 3 2\n1\n3\n"])
def test_an_earlier_answer_need_not_fit(command, stale):
    command("k.col --weights w --near old -o old", k_col=KITE, w="1\n1\n1\n1\n", old=stale)
    assert lines("old") == ["0", "1", "0", "1"]


def test_blockers_and_sets_above_a_threshold(command):
    command("k.col --exclude drop --output-format blockers -o why", k_col=KITE, drop="3\n4\n")
    assert lines("why") == ["# disredu blockers 1", "1\t2", "3\t2", "4\t"]
    _, out, _ = command("k.col --solutions 3 --above 4 -o heavy")
    assert lines("heavy") == ["0", "1", "0", "1"] and "1 heavier than 4; no other exists" in out
    assert "0 heavier than 5; no other exists" in command("k.col --solutions 3 --above 5")[1]


def test_each_step_is_credited_to_a_method(command):
    _, out, err = command("g.graph --rules none --methods branch_and_reduce --verbose")
    steps = [line.split()[2::3] for line in err.splitlines() if " by " in line]
    assert steps[:2] == [["weight", "first_set"], ["bound", "clique_cover"]]
    assert "proved by branch_and_reduce" in out and " by " not in command("g.graph")[2]
