"""The k points furthest apart, against enumeration."""

import datetime
import itertools
import json
import math
import pickle
import signal

import numpy as np
import pandas as pd
import pytest

import disredu
from disredu import InputError, spread
from disredu.runtime.mpi import MPI, core
from disredu.spreading import distances as checking


def distances(points, metric):
    if metric == "euclidean":
        return np.linalg.norm(points[:, None] - points, axis=2)
    lat, lon = np.radians(points).T
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across).clip(0, 1))


def least(table, chosen):
    return min((table[pair] for pair in itertools.combinations(chosen, 2)), default=math.inf)


def scattered(count, dimension=2):
    return np.random.default_rng(0).random((count, dimension))


@pytest.mark.ranks(1, 2, 3)
def test_the_distance_is_that_of_enumeration(comm):
    for seed in range(60 // comm.size**3 + 4):
        rng = np.random.default_rng([seed, comm.size])
        count, metric = int(rng.integers(1, 12)), "haversine" if seed % 4 == 0 else "euclidean"
        if metric == "haversine":
            points = rng.integers(-6, 7, (count, 2)) * [15.0, 45.0]
        else:
            shape = count, rng.choice([1, 2, 3, 7])
            points = rng.integers(-2, 3, shape) if seed % 3 == 0 else rng.normal(size=shape)
        roles = rng.choice(4, count, p=[0.7, 0.1, 0.1, 0.1]) * (seed % 2) * (np.arange(count) > 0)
        free, exclude, include, existing = (np.flatnonzero(roles == i).tolist() for i in range(4))
        more = int(rng.integers(not include + existing, len(free) + 1))
        table = distances(points, metric)
        table[np.ix_(existing, existing)] = math.inf
        best = max(
            least(table, [*c, *include, *existing]) for c in itertools.combinations(free, more)
        )

        k, root = more + len(include + existing), [0, None, comm.size - 1][seed % 3]
        own = points if root is not None else np.array_split(points, comm.size)[comm.rank]
        forced = {"include": include, "exclude": exclude, "existing": existing}
        result = spread(own, k, metric=metric, root=root, comm=comm, seed=seed, **forced)
        chosen = comm.bcast(result.vertices())
        assert np.flatnonzero(np.concatenate(comm.allgather(result.local_mask))).tolist() == chosen
        assert len(chosen) == k and {*include, *existing} <= set(chosen) <= {
            *free,
            *include,
            *existing,
        }
        assert result.optimal and result.distance_bound == result.distance
        assert [result.distance, least(table, chosen)] == pytest.approx(
            [best] * 2, rel=1e-7, abs=1e-6
        )
        assert len(set(comm.allgather(result.distance))) == 1


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("k", "optimum"), [(2, 60 * 2**0.5), (4, 60), (5, 30 * 2**0.5), (9, 30)])
def test_a_lattice_has_the_known_packings_of_the_square(k, optimum, threads):
    result = spread(list(itertools.product(range(61), repeat=2)), k, threads=threads)
    assert (result.distance, result.optimal) == (pytest.approx(optimum), True)


@pytest.mark.parametrize(("dimension", "k"), [(2, 300), (20, 12), (3, 600)])
def test_a_short_search_beats_farthest_first_and_repeats(dimension, k):
    points = scattered(1500, dimension)
    first = spread(points, k, search_budget=0)
    result, again = (spread(points, k, search_budget=10**7) for _ in range(2))
    assert first.report["found_by"] == "farthest_first" and first.gap < 0.5001
    assert first.distance < result.distance < result.distance_bound <= first.distance_bound
    assert result.vertices() == again.vertices() and result.report["stop_reason"] == "budget"
    assert result.distance == pytest.approx(
        least(distances(points[result.local_mask], "euclidean"), range(k))
    )


@pytest.mark.parametrize("way", ["_strip_seconds", "_screen_seconds"])
@pytest.mark.parametrize("dimension", [2, 3, 5, 7])
def test_each_way_of_checking_finds_the_closest_pair(dimension, way, monkeypatch):
    monkeypatch.setattr(checking, way, lambda count, axes: 0)
    monkeypatch.setattr(checking, "_BATCH", 500)
    for seed in range(24):
        rng = np.random.default_rng([dimension, seed])
        points = rng.normal(size=(60, dimension)) * rng.choice([1, 1e6], (60, 1)) + 1e9 * (seed % 2)
        points = points.round() * 3 if seed % 3 == 0 else points
        existing = np.flatnonzero(rng.random(60) < 0.3 * (seed % 4 == 1)).tolist()
        table = distances(points, "euclidean")
        table[np.ix_(existing, existing)] = math.inf
        result = spread(points, 60, existing=existing)
        assert result.distance == pytest.approx(least(table, range(60)), rel=1e-12)


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize(("dimension", "k"), [(2, 600), (2, 40), (20, 40)])
def test_a_hasty_layout_gives_way_to_a_better_one(comm, dimension, k, listing):
    points = scattered(1500, dimension)
    farthest = spread(points, k, search_budget=0, comm=comm)
    core.solve.tune({"layouts.share_before_haste": 0})
    hasty, result = (
        spread(points, k, time_limit=600, target=target, comm=comm)
        for target in (1e-9, farthest.distance)
    )
    assert hasty.distance != farthest.distance <= result.distance <= hasty.distance_bound


def test_a_frame_names_the_points_and_the_result_is_stored():
    cities = pd.DataFrame({"lon": [0, 1, 90, 180], "lat": [0, 0, 0, 0]}, index=[*"abcd"])
    result = pickle.loads(pickle.dumps(spread(cities, 3, metric="haversine", existing=["a", "b"])))
    assert result.vertices() == ["a", "b", "d"]
    assert result.distance == pytest.approx(179 * math.radians(6371))
    assert spread(result.graph, 2).vertices() == ["a", "d"]
    report = json.loads(json.dumps(spread([(1, 2)], 1).report, allow_nan=False))
    assert (report["format"], report["distance"], report["optimal"]) == (1, None, True)
    with pytest.raises(ValueError, match="later disredu"):
        result.__setstate__(result.__getstate__() | {"_version": 2})


@pytest.mark.parametrize(
    ("points", "distance"),
    [
        (np.array([[0], [1], [5], [9]]) * 1e300, 4e300),
        (np.array([[0, 0], [1, 0], [5, 0], [9, 0]]) * 1e-300, 4e-300),
        (np.array([[0], [2], [10], [18]]) + 2**62, 8),
        (np.array([[-128, 0], [-127, 0], [0, 0], [127, 0]], np.int8), 127),
        (np.datetime64("2024-01-01") + np.array([0, 1, 5, 9]), datetime.timedelta(days=4)),
    ],
)
def test_the_distance_is_in_the_units_of_the_points(points, distance):
    result = spread(points, 3)
    assert result.vertices() == [0, 2, 3]
    assert result.distance == (
        pytest.approx(distance, rel=1e-12, abs=0) if isinstance(distance, float) else distance
    )


@pytest.mark.ranks(1, 2)
def test_every_way_of_stopping_gives_an_answer(comm, every_check):
    points, seen = scattered(2000), []

    def interrupt(progress):
        if progress.phase == "search" and comm.rank == 0 and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    def reason(**settings):
        result = spread(points, 100, comm=comm, **settings)
        assert result.size == 100 and 0 < result.distance < result.distance_bound
        return result.report["stop_reason"]

    assert reason(time_limit=0) == "time_limit"
    assert reason(stop=lambda: comm.rank == comm.size - 1) == "stopped"
    assert reason(gap=0.6) == "gap"
    assert reason(target=0.09) == "target"
    with pytest.raises(KeyboardInterrupt) as caught:
        spread(points, 100, comm=comm, progress=interrupt, time_limit=600)
    result = caught.value.result
    assert result.report["stop_reason"] == "stopped"
    assert all(0 < each.distance <= result.distance < each.bound for each in seen)


@pytest.mark.ranks(1, 2)
def test_bad_input_is_refused_on_every_rank(comm):
    square = [(0, 0), (0, 1), (1, 0), (1, 1)]
    for points, k, settings, message in [
        (square, 0, {}, "k must be a whole number"),
        (square, 2.5, {}, "k must be a whole number"),
        (square, 4, {"exclude": [1]}, "may be chosen are 3"),
        ([], 1, {}, "may be chosen are 0"),
        (square, 1, {"existing": [0, 1]}, "counts the included and the existing"),
        (square, 2, {"include": [1], "exclude": [1]}, "point 1 is in both"),
        (square, 2, {"include": [7]}, "no vertex 7"),
        (square, 2, {"weights": [1, 2, 3, 4]}, "no setting weights"),
        (square, 2, {"config": disredu.Config(algorithm="GS")}, "no setting algorithm"),
        (square, 2, {"metric": "manhattan"}, "manhattan"),
        ([(0, 0), (math.inf, 1)], 2, {}, "finite"),
        ([(0, 0), (91, 1)], 2, {"metric": "haversine"}, "latitude"),
        (disredu.Graph.from_points(square, 1, comm=comm), 2, {}, "the points themselves"),
    ]:
        with pytest.raises(InputError, match=message):
            spread(points, k, comm=comm, **settings)
    assert spread(square, 2, comm=MPI.COMM_SELF).distance == math.sqrt(2)
