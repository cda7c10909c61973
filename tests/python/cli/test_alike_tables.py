"""The command on vectors and words, and with --within."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from disredu import InputError
from disredu.cli import display
from disredu.formats.files.source import opened
from disredu.formats.tables import parquet
from disredu.runtime.ranks import Ranks

pytestmark = pytest.mark.ranks(1, 3)

VECTORS = np.array([(1, 0, 0), (9, 1, 0), (0, 1, 1), (0, 2, 2), (1, 0, 5)], np.float32)
CODES = "name,code,lane,reads\na,0011,1,5\nb,0012,1,6\nc,0012,2,1\nd,7777,2,1\n"


def lines(name):
    return Path(name).read_text().splitlines()


def on_first(comm, write):
    if comm.rank == 0:
        write()
    comm.barrier()


def test_an_array_file_counts_its_rows_from_0(comm, command):
    on_first(comm, lambda: np.save("v.npy", VECTORS))
    command("v.npy --similarity 0.9 --weights w -o kept --output-format ids", w="1\n2\n2\n1\n1\n")
    assert lines("kept") == ["1", "2", "4"]
    assert "independent and maximal" in command("v.npy --similarity 0.9 --verify kept")[1]
    with pytest.raises(InputError, match=r"v.npy: row 1: tanimoto takes truth values"):
        command("v.npy --similarity 0.5 --metric tanimoto")
    with pytest.raises(InputError, match="for vectors pass --similarity"):
        command("v.npy")


def test_a_column_of_lists_or_several_of_numbers(comm, command):
    frame = pd.DataFrame({"text": list("abcde"), "vector": list(VECTORS), "n": [1, 2, 2, 1, 1]})
    on_first(comm, lambda: frame.to_parquet("t.parquet"))
    flags = "--similarity 0.9 --weight-column n"
    command(f"t.parquet --vectors vector {flags} -o kept.parquet")
    assert pd.read_parquet("kept.parquet").text.tolist() == ["b", "c", "e"]
    assert command(f"t.parquet --vectors vector {flags} --verify kept.parquet")[0] == 0
    text = "x,y,n\n1,0,1\n9,1,2\n0,1,1\n"
    command(f"t.csv --vectors x,y {flags} -o kept.csv", t_csv=text)
    assert lines("kept.csv") == ["x,y,n", "9,1,2", "0,1,1"]


def test_words_stay_text_and_conflict_within_a_label(command):
    flags = "t.csv --strings code --mismatches 1 --weight-column reads -o kept.csv"
    command(flags, t_csv=CODES)
    assert [line[0] for line in lines("kept.csv")] == list("nbd")
    command(f"{flags} --within lane")
    assert [line[0] for line in lines("kept.csv")] == list("nbcd")
    command("w --strings 1 --mismatches 1 -o kept --output-format ids", w="AAA\nAAC\nACC\n")
    assert lines("kept") == ["1", "3"]
    command("t.csv --points reads --radius 4 --within lane --weight-column reads -o kept")
    assert sum(map(int, lines("kept"))) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--strings code", "--strings needs --mismatches"),
        ("--vectors code", "--vectors needs a --similarity"),
        ("--within lane", "items needs --points or"),
        ("--similarity 0.5", "t.csv: expected a .npy file of numbers, or a table with --vectors"),
        ("--points reads --radius 1 --metric cosine", "--vectors with --similarity"),
        ("--vectors lane,reads --similarity 2", "similarity must be from -1 to 1"),
        ("--strings name --mismatches 0 --similarity 1", "has no meaning with"),
        ("--strings code --mismatches 0", "t.csv: line 6: this word has 2 letters"),
    ],
)
def test_refusals(command, flags, message):
    with pytest.raises(InputError, match=message):
        command(f"t.csv {flags}", t_csv=f"{CODES}e,12,1,1\n")


@pytest.mark.ranks(1)
def test_a_log_gets_the_time_that_is_left(comm, monkeypatch, capfd):
    monkeypatch.setattr(display, "monotonic", iter([0, 1, 30]).__next__)
    show = display.Display(quiet=False).counter("comparing pairs")
    show(0.01)
    show(0.25)
    assert capfd.readouterr().err == "comparing pairs: 25%, about 90 s left\n"


@pytest.mark.parametrize(("count", "group_size"), [(2, 9), (50, 7), (50, 99)])
def test_each_rank_reads_its_share_of_a_parquet_file(comm, command, monkeypatch, count, group_size):
    monkeypatch.setattr(parquet, "_CELLS_AT_ONCE", 200)
    rows = np.arange(count)
    frame = pd.DataFrame(
        {"vector": list(np.eye(count)[rows // 2]), "n": 1 + rows % 2},
        pd.RangeIndex(5, 5 + 3 * count, 3, name="id"),
    ).assign(kind=pd.Categorical(rows.astype(str)))
    on_first(comm, lambda: frame.to_parquet("t.parquet", row_group_size=group_size))
    with opened(Ranks(comm), "t.parquet") as source:
        held = comm.allgather(len(parquet.parquet_table(source, in_shares=True).arrow))
    assert (sum(held), max(held) - min(held) <= 1) == (count, True)
    flags = "t.parquet --vectors vector --similarity 0.9 --weight-column n"
    command(f"{flags} -o kept.parquet")
    kept = pd.read_parquet("kept.parquet")
    assert (kept.id.tolist(), kept.kind.tolist()) == (
        frame.index[1::2].tolist(),
        frame.kind[1::2].tolist(),
    )
    assert np.array_equal(np.stack(kept.vector), np.stack(frame.vector[1::2]))
    assert command(f"{flags} --verify kept.parquet")[0] == 0
    frame.iat[count - 1, 0] = np.zeros(count)
    on_first(comm, lambda: frame.to_parquet("t.parquet", row_group_size=group_size))
    with pytest.raises(InputError, match=f"row {count}: the vector is zero"):
        command(flags)
