import json
import pickle
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import disredu
from disredu import Graph, InputError
from disredu.io import picture
from disredu.io.summary import as_html

PLACES = np.array([(10, 40), (11, 40), (16, 44), (20, 47)])
WEIGHTS, LABELS = [2, 1, 2, 2], ["a", "a", "b", "c"]
BOXES = np.hstack([PLACES - 0.8, PLACES + 0.8])
DISCS = shapely.buffer(shapely.points(PLACES), 0.8)
GRAPHS = {
    "points": lambda: Graph.from_points(PLACES, 2, WEIGHTS),
    "moved points": lambda: Graph.from_points(PLACES, [2] * 4, WEIGHTS, within=LABELS),
    "globe": lambda: Graph.from_points(PLACES[:, ::-1], 200, WEIGHTS, metric="haversine"),
    "boxes": lambda: Graph.from_boxes(BOXES, WEIGHTS, closed=True),
    "moved boxes": lambda: Graph.from_boxes(BOXES, WEIGHTS, within=LABELS),
    "shapes": lambda: Graph.from_geometries(DISCS, None, WEIGHTS, root=None),
}


def drawn(result):
    return picture.draw(result.graph, result.local_mask, Figure((3, 2), 50).subplots())


def are_red(ax, places):
    ax.set_axis_off()
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    x, y = ax.transData.transform(places).astype(int).T
    colours = np.asarray(canvas.buffer_rgba())[::-1][y, x].astype(int)
    return (colours[:, 0] > colours[:, 2] + 30).tolist()


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize("kind", GRAPHS)
def test_the_chosen_items_are_red_where_the_user_put_them(comm, kind, monkeypatch):
    monkeypatch.setitem(globals(), "DISCS", np.array_split(DISCS, comm.size)[comm.rank])
    monkeypatch.setitem(globals(), "WEIGHTS", WEIGHTS * (comm.rank == 0) or None)
    result = disredu.solve(GRAPHS[kind]())
    for each in [result] if comm.size > 1 else [result, pickle.loads(pickle.dumps(result))]:
        ax = drawn(each)
        assert ax is None if comm.rank else are_red(ax, PLACES) == [True, False, True, True]


def test_holes_and_lines_are_not_filled():
    ring = shapely.box(0, 0, 9, 9) - shapely.box(3, 3, 6, 6)
    shapes = [ring | shapely.Point(20, 0), shapely.LineString([(10, 0), (19, 0), (19, 9)])]
    ax = drawn(disredu.solve(Graph.from_geometries(shapes)))
    assert are_red(ax, [(1.5, 1.5), (4.5, 4.5), (17, 3)]) == [True, False, False]


def test_a_picture_adds_little_to_a_pickle():
    def size(graph):
        return len(pickle.dumps(disredu.solve(graph, algorithm="GS")))

    places = np.random.default_rng(1).uniform(0, 80, (2000, 2))
    for graph in Graph.from_points(places, 1), Graph.from_points(places, 1, metric="haversine"):
        assert size(graph) < 1.01 * size(Graph(graph._data._replace(sketch=None)))
    discs = shapely.buffer(shapely.points(places[:300]), 0.2, quad_segs=32)
    assert size(Graph.from_geometries(discs)) < len(pickle.dumps(discs)) / 5


def test_a_crowded_picture_enlarges_a_part(monkeypatch):
    monkeypatch.setattr(picture, "_MOST_TOLD_APART", 200)
    result = disredu.solve(Graph.from_points(np.argwhere(np.ones((40, 40))), 1), algorithm="GS")
    (panel,) = drawn(result).child_axes
    assert 15 < np.ptp(panel.get_xlim()) < 20


@pytest.mark.ranks(1, 2)
def test_the_command_draws_or_refuses_before_solving(command):
    times = "from,to\n2024-05-01,2024-05-03\n2024-05-02,2024-05-04\n"
    command("t.csv --boxes from,to --picture t.png", t_csv=times)
    assert matplotlib.image.imread("t.png").std() > 0.02
    with pytest.raises(InputError, match="--picture needs points"):
        command("g.graph --picture g.png")
    with pytest.raises(InputError, match="have no place"):
        drawn(disredu.solve("g.graph"))


def test_a_summary_keeps_text_as_text_and_takes_old_reports(tmp_path):
    (tmp_path / "t.csv").write_text("<b>,to\nann,bob\n")
    text = as_html(disredu.solve(tmp_path / "t.csv", columns="<b>,to").report)
    assert "&lt;b&gt;" in text and "1 (optimal, proved)" in text
    for path in Path(__file__).parents[1].glob("project/*/report.json"):
        report = json.loads(path.read_text())
        assert f">{report['weight']} (" in as_html(report)
