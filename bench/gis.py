"""The command on files of shapes, over a GeoPandas script; and the time of a picture.

Both read the file, take the shapes by falling weight, and write the chosen rows. New processes.
Usage: python bench/gis.py [SHAPES [ITEMS IN A PICTURE]]
"""

from __future__ import annotations

import contextlib
import sys
import tempfile
import time
from typing import Any

import geopandas
import numpy as np
import shapely

import disredu
from calls import in_new_process, seconds_of
from disredu.cli.plot import draw_answer

_SCRIPT = """
import sys, geopandas, numpy, scipy.sparse
path, radius = sys.argv[1], float(sys.argv[2])
is_parquet = path.endswith("parquet")
frame = geopandas.read_parquet(path) if is_parquet else geopandas.read_file(path, use_arrow=True)
test = {"predicate": "dwithin", "distance": radius} if radius else {"predicate": "intersects"}
pairs = frame.sindex.query(frame.geometry, **test)
rows = scipy.sparse.csr_array((numpy.ones(pairs.shape[1], bool), pairs))
is_free, chosen = numpy.ones(len(frame), bool), []
for row in numpy.argsort(-frame.w.to_numpy()).tolist():
    if is_free[row]:
        chosen.append(row)
        is_free[rows.indices[rows.indptr[row] : rows.indptr[row + 1]]] = False
kept = frame.iloc[chosen]
kept.to_parquet("kept-" + path) if is_parquet else kept.to_file("kept-" + path, use_arrow=True)
"""
_RADII = {"points": 30, "rotated boxes": 0, "discs": 0}


def _shapes(kind: str, count: int) -> Any:
    """Each conflicts with about seven others."""
    random = np.random.default_rng(7)
    centres = random.uniform(0, 20 * count**0.5, (count, 2)) + np.array([2.6e6, 1.2e6])
    if kind != "rotated boxes":
        points = shapely.points(centres)
        return points if kind == "points" else shapely.buffer(points, 15, quad_segs=4)
    turns = np.exp(2j * np.pi * random.random((count, 1)))
    corners = centres.view(complex) + turns * np.array([20 + 5j, -20 + 5j, -20 - 5j, 20 - 5j])
    return shapely.polygons(corners.view(float).reshape(count, 4, 2))


def _write(kind: str, count: int) -> None:
    columns = {"name": [f"row {i}" for i in range(count)], "w": np.arange(count) * 37 % 100 + 1}
    frame = geopandas.GeoDataFrame(columns, geometry=_shapes(kind, count), crs=2056)
    frame.to_parquet("s.parquet")
    for path in "s.geojson", "s.gpkg":
        frame.to_file(path, use_arrow=True)


def _picture_seconds(kind: str, count: int) -> float:
    graph = disredu.Graph.from_geometries(_shapes(kind, count), _RADII[kind])
    result, started = disredu.solve(graph, algorithm="GS"), time.perf_counter()
    draw_answer(graph, result.local_mask, "picture.png")
    return time.perf_counter() - started


def main(count: int = 20_000, drawn: int = 10**6) -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print("| shapes | GeoJSON | GeoPackage | GeoParquet |")
        for kind, radius in _RADII.items():
            in_new_process(_write, kind, count)
            cells = []
            for path in "s.geojson", "s.gpkg", "s.parquet":
                flags = f"--radius {radius} --weight-column w -a GS -q -o ours-{path}".split()
                ours = seconds_of("-m", "disredu", path, *flags)
                cells.append(
                    f"{ours:.2f} s ({ours / seconds_of('-c', _SCRIPT, path, str(radius)):.2f})"
                )
            print(f"| {kind} | {' | '.join(cells)} |", flush=True)
        for kind in ("points", "rotated boxes") if drawn else ():
            print(f"a picture of {kind}: {in_new_process(_picture_seconds, kind, drawn):.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
