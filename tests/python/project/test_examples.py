import ast

import matplotlib.image
import networkx
import pytest
from rdkit import Chem, DataStructs
from rdkit.Chem import rdFingerprintGenerator

import disredu
from disredu.examples import (
    EXAMPLE_GRAPH,
    auction,
    colouring,
    distributed_grid,
    diverse_molecules,
    exact_with_highs,
    map_labelling,
    near_duplicates,
    thin_cities,
    unrelated,
)
from problems import gathered


@pytest.mark.ranks(1, 2)
def test_map_labels_do_not_overlap(comm, tmp_path, monkeypatch):
    drawn, plot = [], disredu.Result.plot
    monkeypatch.setattr(disredu.Result, "plot", lambda self: drawn.append(plot(self)) or drawn[0])
    map_labelling.main(str(tmp_path / "map.png"))
    if comm.rank == 0:
        (filled,) = (
            each
            for each in drawn[0].collections
            if len(each.get_paths()) > 1 and len(each.get_facecolor())
        )
        boxes = [each.get_extents().shrunk(0.999, 0.999) for each in filled.get_paths()]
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


@pytest.mark.ranks(1, 2)
def test_relatives_are_pruned_around_those_who_must_stay(comm, capsys):
    unrelated.main()
    printed = comm.bcast(capsys.readouterr().out)
    assert printed == "remove 5 of 10 (no fewer will do): F1:1 F1:2 F1:4 F2:2 F3:2\n"


@pytest.mark.ranks(1, 2)
def test_the_auction_ranks_its_outcomes(comm, capsys):
    auction.main()
    assert comm.bcast(capsys.readouterr().out).splitlines() == [
        "1. revenue 211: north and hills, harbour, south and city",
        "2. revenue 209: north and hills, city and harbour, south",
        "3. revenue 198: whole coast, inland",
    ]


def test_column_generation_colours_the_petersen_graph(comm, capsys):
    network = networkx.petersen_graph()
    colours, needed = colouring.colour(disredu.Graph.from_networkx(network))
    assert all(colours[u] != colours[v] for u, v in network.edges)
    assert (len(set(colours)), needed) == (3, 3)
    colouring.main()
    found, least = (int(word) for word in capsys.readouterr().out.split() if word.isdigit())
    assert least <= found <= least + 1


def test_cities_are_thinned_with_a_proof(comm, tmp_path, capsys):
    thin_cities.main(str(tmp_path / "map.png"), least_population=15_000)
    assert "proved optimal" in capsys.readouterr().out
    assert matplotlib.image.imread(tmp_path / "map.png").std() > 0.05


def test_the_picked_molecules_are_unlike(comm, capsys):
    diverse_molecules.main()
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    kept = capsys.readouterr().out.splitlines()[1:]
    prints = [morgan.GetFingerprint(Chem.MolFromSmiles(each)) for each in kept]
    assert len(kept) > 20
    for i, each in enumerate(prints[1:], 1):
        assert max(DataStructs.BulkTanimotoSimilarity(each, prints[:i])) < 0.5


def test_the_longest_of_some_near_duplicates_stays(comm, capsys):
    near_duplicates.main()
    expected = [" ".join(near_duplicates.TEXTS[i]) for i in (1, 3, 4, 5)]
    assert capsys.readouterr().out.splitlines() == expected
