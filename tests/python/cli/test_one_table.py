"""Every role reads a table by the same rules, and the chosen rows keep what the table had."""

import csv
import itertools
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from disredu import InputError
from graph_files import put

pytestmark = pytest.mark.ranks(1, 3)

POINTS = "--points x,y --radius 1"
PAIRS = "source,target\nann,bob\nbob,#ai\n"


def report(command, line, **files):
    return json.loads(command(f"{line} --json -", **files)[1])


def size(command, line, **files):
    return tuple(report(command, line, **files)["graph"][key] for key in ("vertices", "edges"))


def savings(comm, rows):
    """Yield files that all hold these rows, the first of which is their header."""

    def text(delimiter, *above, end="\n", **options):
        def write(path):
            with path.open("w", newline="", encoding=options.pop("encoding", "utf-8")) as file:
                file.writelines(line + end for line in above)
                csv.writer(file, delimiter=delimiter, lineterminator=end, **options).writerows(rows)

        return write

    frame = pd.DataFrame(rows[1:], columns=rows[0])
    for write in [
        text(","),
        text(";", "sep=;", end="\r\n", encoding="utf-8-sig"),
        text("\t", "Survey of 2024", "", encoding="utf-16"),
        text("|", "# by hand, twice", quoting=csv.QUOTE_ALL),
        text(",", "Report", "", end="\r"),
        frame.rename(columns=str.upper).to_csv,
        lambda path: frame.to_csv(path, index=False, compression="xz"),
        frame.to_parquet,
        lambda path: frame.to_excel(path.open("wb"), index=False, startrow=2, startcol=1),
    ]:
        yield put(comm, Path("saved"), write)


def test_every_role_reads_every_saving_alike(command, comm):
    command("g.graph", p=PAIRS)
    people = [["id", "age"], ["ann", 30], ["#ai", 2], ["bob", 41], ["New York", 7]]
    for line, rows, weight in [
        ("{} --where 'r>0.5'", [["ID1", "ID2", "r"], ["a", "b", 0.9], ["b", "c d", 0.1]], 2),
        ("p --weights {}", [["vertex", "weight"], ["ann", 2.5], ["bob", 7], ["#ai", 5]], 7.5),
        ("p --vertices {}", people, 3),
        ("p --exclude {}", people[:3], 1),
        ("p --include {}", [["IID"], ["bob"]], 1),
        ("p --verify {}", [["sample"], ["ann"], ["#ai"]], 2),
        ("{} --boxes from,to --weight-column w", [["from", "to", "w"], [0, 2, 2], [1.5, 3, 3]], 3),
        ("{} --where '>0.5'", [["id", "A", "B"], ["A", 1, 0.9], ["B", 0.9, 1]], 1),
    ]:
        for number, path in enumerate(savings(comm, rows)):
            flags = line.format(path) + " --default-weight 1"
            assert report(command, flags)["weight"] == weight, (line, number)


@pytest.mark.parametrize("first", ["# 2 shop", "% off", "#shop"])
def test_a_row_that_starts_like_a_comment_does_not_vanish(command, first):
    for line, text in [
        (f"t {POINTS}", f"name,x,y\n{first},10,0\nmill,40,0\n"),
        ("t --points 2,3 --radius 1", f"{first},10,0\nmill,40,0\n"),
        ("t", f"source,target\n{first},mill\nmill,inn\n"),
    ]:
        with pytest.raises(InputError, match="may be a comment or a row"):
            command(line, t=text)
        assert size(command, line, t=text.replace(first, f'"{first}"'))[0] == 2 + (line == "t")
    assert size(command, f"t {POINTS}", t="x,y\n1,2\n#3,4\n# 5,6\n# well, no\n7,8\n") == (2, 0)


@pytest.mark.parametrize("label", ["Total", "", "Yhteensä"])
def test_a_row_of_sums_is_no_item(command, label):
    rows = "name,x,y\na,1,2\nb,3,1\nc,10,3\nd,20,4\n"
    with pytest.raises(InputError, match="looks like a footer"):
        command(f"t {POINTS}", t=f"{rows}{label},34,10\n")
    assert size(command, f"t {POINTS}", t=f"{rows}e,34,11\n") == (5, 0)
    assert size(command, f"t {POINTS}", t="x,y\n0,0\n1,1\n2,2\n3,3\n") == (4, 0)


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("p --vertices t", "id,age / a,3 / b,4 / Total,7", "looks like a footer"),
        ("p --vertices t", "Cohort 2024 / a / b", "may be a header"),
        ("p --vertices t", "id / a / NA / b", "a missing value"),
        (f"t {POINTS}", "x,y,name / 1,2,a / 5,5,b / 6,7,Total (2 rows)", "looks like a footer"),
        (f"t {POINTS}", "name,x,y / a,1,2 / Subtotal,1,2 / b,5,5", "looks like a sum"),
        ("t --points 2,3 --radius 1", "Bern,n.a.,n.a. / b,1,2 / c,5,5", "line 1: .* not a number"),
        ("t", "a b / b c / 2 rows", "looks like a footer"),
        ("t", "source | target / ---|--- / a | b", "a rule"),
        ("t", "Roads,2024 /  / a,b / b,c", "touches no other"),
        ("t", "1,2 / 2,3 / Note,x", "among numeric ids"),
    ],
)
def test_no_row_is_mistaken_for_data_or_for_a_title(command, line, text, message):
    with pytest.raises(InputError, match=message):
        command(line, p="source,target\na,b\n", t=text.replace(" / ", "\n"))


def test_a_square_table_of_pairs_is_no_matrix_and_names_its_vertices(command):
    pairs = itertools.combinations(range(1, 5), 2)
    rows = (f"{a}\t{b}\t900\t0.1\t0.2\t{0.25 * (b == 2)}\n" for a, b in pairs)
    text = "#IID1\tIID2\tNSNP\tHETHET\tIBS0\tKINSHIP\n" + "".join(rows)
    assert size(command, "k --where 'KINSHIP>0.1' --exclude x -o keep", k=text, x="1") == (4, 1)
    assert Path("keep").read_text() == "2\n3\n4\n"
    assert report(command, "k --where 'KINSHIP>0.1' --verify keep")["maximal"]


def test_quotes_in_cells(command):
    assert size(command, f"t {POINTS}", t='name\tx\ty\n"Old" mill\t0\t0\ninn\t1\t0\n') == (2, 1)
    rows = [f'"line\n\n# {i},{i},0\nend",{3 * i},0\r\n' for i in range(30)]
    assert size(command, f"t {POINTS} -o t.csv", t="note,x,y\n" + "".join(rows)) == (30, 0)
    assert Path("t.csv").read_bytes().decode() == "note,x,y\n" + "".join(rows)
    with pytest.raises(InputError, match="one row or several"):
        command(f"t {POINTS}", t='name,x,y\n",0,0\n",5,0\ninn,9,0\n')


def test_all_missing_values_follow_one_rule(command, caplog, comm):
    for gap in "", "NA", "nan", "#N/A", "NULL":
        caplog.clear()
        assert size(command, "t --where 'r<1'", t=f"u,v,r\n1,2,{gap}\n2,3,0\n") == (3, 1)
        assert ("1 missing value" in caplog.text) == (comm.rank == 0)
        text = f"x,y,kind\n0,0,{gap}\n5,0,{gap}\n"
        assert size(command, f"t {POINTS} --group kind", t=text) == (2, 0)
    assert size(command, f"t {POINTS} --group kind", t='x,y,kind\n0,0,"NA"\n5,0,"NA"\n') == (2, 1)
    put(comm, Path("t"), pd.DataFrame({"x": [0, 5], "y": 0, "kind": [None, None]}).to_parquet)
    assert size(command, f"t {POINTS} --group kind") == (2, 0)
    with pytest.raises(InputError, match="line 2: the coordinate 'x' '1,234' is ambiguous"):
        command(f"t {POINTS}", t='x,y\n"1,234",0\n5,0\n')


@pytest.mark.parametrize(
    "times",
    [
        "2024/03/01|2024/03/02|2024/03/13",
        "1 Mar 2024|March 2, 2024|13-Mar-2024",
        "01.03.2024|02.03.2024|13.03.2024",
        "3/1/2024|3/2/2024|3/13/2024",
        "2024-03-01 10:00 UTC|2024-03-01T12:30+02:00|2024-03-01T11:00Z",
        "09:00|9:30|24:00",
        "12:59 AM|11:00 am|12:01 PM",
        "2024-03-01T00:00:00.000000001|2024-03-01T00:00:00.000000002|9999-12-31T23:59:59.999999",
        "1709251200000000001|1709251200000000002|1709251200000000003",
    ],
)
def test_spellings_of_times(command, times):
    a, b, c = times.split("|")
    text = f"from;to\n{a};{b}\n{b};{c}\n{a};{c}\n"
    command("t --boxes from,to -o out --output-format blockers", t=text)
    assert Path("out").read_text().splitlines()[1:] == ["3\t1"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("45360", "line 3: '45360' is a number among dates"),
        ("2024-03-02T10:00+01:00", "has no time zone, but one in line 3 has a time zone"),
        ("2024-03-02 10:00 CST", "line 3: .*CST may stand for several zones"),
        ("02/03/2024", "day and month could be either"),
        ("2024-03", "line 3: .* not a whole date"),
        ("2024-02-30", "line 3: .* not a time"),
        ("09:00", "has no date"),
        ("", "line 3: a time is missing"),
    ],
)
def test_an_unclear_time_is_refused(command, cell, message):
    with pytest.raises(InputError, match=message):
        command("t --boxes a,b", t=f"a,b\n2024-03-01,2024-03-09\n{cell},2024-03-09\n")


def test_costs_and_priorities_are_columns(command):
    text = "x,y,w,price,rank\n0,0,5,9,1\n1,0,5,1,2\n9,0,,1,3\n"
    line = f"t {POINTS} --weight-column w --default-weight 2"
    found = report(command, f"{line} --cost-column price --budget 2", t=text)
    assert (found["weight"], found["cost"]) == (7, 2)
    assert report(command, f"{line} --priority-column rank")["priority"] == 5


@pytest.mark.parametrize("source", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize("target", ["csv", "parquet", "xlsx"])
def test_the_extension_of_the_output_asks_for_rows(command, comm, source, target):
    names = ["=1+1", "dropped", "@x", "007"]
    frame = pd.DataFrame({"name": names, "x": [0, 0.5, 5, -9], "y": 0, "w": [2, 1, 3, 4]})
    frame["note"] = [1.5, 2, None, 3]

    def write_sheet(path):
        book = openpyxl.Workbook()
        for row in [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy()]:
            book.active.append(list(row))
        book.active["A2"].data_type = "s"
        book.save(path)

    writers = {"csv": lambda path: frame.to_csv(path, index=False), "parquet": frame.to_parquet}
    line = f"{put(comm, Path(f't.{source}'), writers.get(source, write_sheet))} {POINTS}"
    command(f"{line} --weight-column w -o kept.{target}")
    readers = {"csv": pd.read_csv, "xlsx": pd.read_excel}
    options = {"dtype": {"name": str}} if target in readers else {}
    kept = readers.get(target, pd.read_parquet)(f"kept.{target}", **options)
    if target == "csv" != source:
        frame["name"] = ["'=1+1", "dropped", "'@x", "007"]
    pd.testing.assert_frame_equal(kept, frame.drop(1).reset_index(drop=True), check_dtype=False)
    assert report(command, f"{line} --weight-column w --verify kept.{target}")["weight"] == 9


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_rows_of_a_text_are_unchanged(command, comm, encoding):
    kept = "\ufeffx;y;name \r\n0,0;0; =a\r\n"
    put(comm, Path("t.csv"), f"{kept}0,5;0;b\r\n9;0;ü".encode(encoding))
    command(f"t.csv {POINTS} --exclude no -o kept.csv", no="2")
    assert Path("kept.csv").read_bytes() == f"{kept}9;0;ü\r\n".encode(encoding)


def test_rows_of_parquet_as_text_have_the_index_and_no_bytes(command, comm):
    columns = {"x": [0, 5], "y": 0, "n": pd.array([None, 7], "Int64"), "geometry": [b"\1\xff"] * 2}
    put(comm, Path("t"), pd.DataFrame(columns, pd.Index(["a", "b"], name="site")).to_parquet)
    command(f"t {POINTS} -o kept.csv")
    assert Path("kept.csv").read_text() == "site,x,y,n\na,0,0,\nb,5,0,7\n"


def test_bare_ids_have_no_quotes(command):
    line = "t --exclude no -o keep --output-format bare"
    command(line, t="source\ttarget\nA,B\thub\n+7\thub\n", no="hub")
    assert Path("keep").read_text() == "A,B\n+7\n"
    assert report(command, "t --verify keep")["weight"] == 2


@pytest.mark.parametrize("format", ["ids", "blockers", "mask"])
def test_no_text_gets_the_name_of_a_workbook(command, format):
    with pytest.raises(InputError, match=r"name a \.txt"):
        command(f"g.graph -o x.xlsx --output-format {format}")
    assert not Path("x.xlsx").exists()
