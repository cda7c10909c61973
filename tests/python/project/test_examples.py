import ast

import matplotlib.image
import pytest

import disredu
from disredu.examples import EXAMPLE_GRAPH, distributed_grid, exact_with_highs, map_labelling
from problems import gathered


@pytest.mark.ranks(1, 2)
def test_map_labels_do_not_overlap(comm, tmp_path, monkeypatch):
    drawn = []
    rectangle = map_labelling.Rectangle

    def record(*arguments, **options):
        drawn.append(rectangle(*arguments, **options))
        return drawn[-1]

    monkeypatch.setattr(map_labelling, "Rectangle", record)
    map_labelling.main(str(tmp_path / "map.png"))
    if comm.rank == 0:
        boxes = [each.get_bbox().shrunk(0.999, 0.999) for each in drawn]
        assert len(boxes) > map_labelling.TOWNS / 2
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
        assert matplotlib.image.imread(tmp_path / "map.png").std() > 0.05


@pytest.mark.ranks(1, 3)
def test_the_distributed_grid_adds_up(comm, capsys):
    distributed_grid.main()
    weight, shares = comm.bcast(capsys.readouterr().out).removeprefix("weight ").split(", by rank:")
    shares = ast.literal_eval(shares.strip())
    assert (sum(shares), len(shares)) == (int(weight), comm.size)
    # One colour of a chessboard would average 25.25 a cell.
    assert int(weight) > 26 * distributed_grid.SIDE**2


@pytest.mark.ranks(1, 2)
def test_highs_on_the_kernel_finds_the_optimum(comm, capsys):
    exact_with_highs.main()
    optimum = gathered(disredu.read_graph(EXAMPLE_GRAPH)).optimum(comm)
    assert comm.bcast(capsys.readouterr().out).endswith(f"optimum {optimum}\n")
