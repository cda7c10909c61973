import gzip
from pathlib import Path

import pandas as pd
import pytest

from disredu import InputError

pytestmark = pytest.mark.ranks(1, 3)

HEADER = "name,lat,lon,people,land"
ROWS = [
    "Bern,46.95,7.45,134000,CH",
    '"Köniz, near Bern",46.92,7.41,42000,CH',
    "#1 Basel,47.56,7.59,173000,CH",
    "Lörrach,47.61,7.66,49000,DE",
    "=Ulm,48.40,9.99,126000,DE",
]
TOWNS = "\n".join([HEADER, *ROWS, ""])
FLAGS = "--points lat,lon --radius 20 --metric haversine --weight-column people"
CHOSEN = [HEADER, ROWS[0], ROWS[2], ROWS[4]]


def lines(name):
    return Path(name).read_text().splitlines()


def test_the_chosen_rows_are_written_and_read_again(command):
    _, out, _ = command(f"t.csv {FLAGS} -o kept.csv --output-format rows", t_csv=TOWNS)
    assert lines("kept.csv") == CHOSEN and "433000 (optimal" in out
    assert "independent and maximal" in command(f"t.csv {FLAGS} --verify kept.csv")[1]
    assert command(f"t.csv {FLAGS} --verify t.csv")[0] == 1
    with pytest.raises(InputError, match="no such row: Rome"):
        command(f"t.csv {FLAGS} --verify x.csv", x_csv=f"{HEADER}\nRome,1,2,3,IT\n")
    command(f"t.csv {FLAGS} --group land --exclude no -o ids --output-format ids", no="3\n")
    assert lines("ids") == ["1", "5"]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("x;y\n0,5;0\n1,25;0\n2,0;0\n", "--points x,y"),
        ("\ufeffsep=;\r\nX;Y;\r\n0.5;0;\r\n\r\n1.25;0;\r\n2;0;\r\n;;\r\n", "--points x,y"),
        ("Survey, 2024\n# by hand\nx\ty\n0.5\t0\n# moved\n1.25\t0\n2\t0", "--points x,y"),
        ("# x y\n#x y\n 0.5  0\n1.25 0\n2e0 -0\n", "--points x,y"),
        ("a,0.5,0\nb,1.25,0\nc,2,0\n", "--points 2,3"),
        ("id,east\na,0.5\nb,1.25\nc,2\n", "--points 2"),
        ("2020,2021\n0.5,0\n1.25,0\n2,0\n", "--points 2020,2021 --header"),
        ("from,to\n0,2\n1,3\n2,4\n", "--boxes from,to"),
        (
            "a,b\n2024-05-01 09:00Z,2024-05-01T10:00Z\n2024-05-01 09:30 UTC,2024-05-02 0:00 GMT\n"
            "2024-05-01T12:00+02:00,2024-05-01 12:00 GMT+1\n",
            "--boxes a,b",
        ),
    ],
)
def test_tables_as_people_write_them(command, text, flags):
    command(f"t.txt {flags} -o mask" + " --radius 1" * ("points" in flags), t_txt=text)
    assert lines("mask") == ["1", "0", "1"]


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "csv.gz"])
def test_a_container_gives_its_rows_in_kind_or_as_text(command, comm, kind):
    command(f"t.csv {FLAGS}", t_csv=TOWNS.replace("=Ulm", "Ulm"))
    towns = pd.read_csv("t.csv")
    write, read = {
        "parquet": (towns.to_parquet, pd.read_parquet),
        "xlsx": (lambda path: towns.to_excel(path, index=False), pd.read_excel),
        "csv.gz": (
            lambda path: Path(path).write_bytes(gzip.compress(Path("t.csv").read_bytes())),
            pd.read_csv,
        ),
    }[kind]
    if comm.rank == 0:
        write(f"t.{kind}")
    for name, reader in (f"kept.{kind}", read), ("kept.csv", pd.read_csv):
        command(f"t.{kind} {FLAGS} -o {name} --output-format rows")
        assert reader(name).equals(towns.iloc[[0, 2, 4]].reset_index(drop=True))
        assert "433000" in command(f"t.{kind} {FLAGS} --verify {name}")[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("47.61", "", "line 5: the coordinate 'lat' is missing"),
        ("47.61", "NA", "line 5: the coordinate 'lat' 'NA' is not a number"),
        ("47.61", "inf", "line 5 .*must be finite"),
        ("47.61", "97.61", "line 5 .*past 90"),
        ("49000", "nan", "line 5: the weight is not a finite number"),
        ("49000", '"49,000"', "line 5: .*decimals or thousands"),
        ("Lörrach", "Lörrach, DE", "line 5: .* 6 fields where the first rows have at most 5"),
        ("Lörrach", '"Lörrach', "line 5: the quote in .* is not closed"),
        ("Lörrach", "# Lörrach", "line 5: .* may be a comment or a row"),
        ("land", "lat", "2 columns are called 'lat'"),
        ("people", "pop", "no column 'people'; the columns are 'name', 'lat'"),
        ("--metric haversine", "", "for a radius in km pass --metric haversine"),
        ("--radius 20", "", "--points needs a --radius"),
        ("--radius 20", "--radius -1", "radius must be"),
        ("--radius 20", "--radius 2 --boxes a,b", "--boxes has no meaning with --points"),
        ("--radius 20", "--radius 2 -o a.xlsx --output-format ids", "name a .txt"),
        (FLAGS, "--group land", "items needs --points or --boxes"),
    ],
)
def test_a_fault_is_named(command, old, new, message):
    is_flag = old.startswith("--")
    with pytest.raises(InputError, match=message):
        command(
            f"t.csv {FLAGS.replace(old, new) if is_flag else FLAGS}",
            t_csv=TOWNS if is_flag else TOWNS.replace(old, new),
        )


def test_a_graph_has_no_rows(command):
    with pytest.raises(InputError, match="--points or --boxes"):
        command("g.graph -o out --output-format rows")


@pytest.mark.parametrize("x", ["1,5", "1"])
def test_a_point_may_mark_thousands_between_semicolons(command, x):
    line = "t.csv --points x --radius 1 --weight-column w"
    with pytest.raises(InputError, match=r"line 3: the weight '1\.200' is ambiguous"):
        command(line, t_csv=f"x;w\n{x};7\n5;1.200\n")
    assert "weight    8.7 " in command(line, t_csv=f"x;w\n{x};7.5\n5;1.200\n")[1]
