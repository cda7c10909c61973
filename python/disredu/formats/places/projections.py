"""What a coordinate reference system (CRS) says about distances."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from disredu.formats.files.source import refusing_damage
from disredu.formats.items.geometry import EARTH_RADIUS_KM
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.shares import Array, Ids

# National grids and the usual maps of a continent stay within this; Web Mercator does not.
_MOST_DISTORTION = 0.03
_SAMPLE = 200
_AS_THEY_ARE = "to take the coordinates as they are, pass --metric euclidean (in Python, metric=)"


def system_of(crs: Any) -> Any:
    """Return the horizontal part of a CRS, or None."""
    if crs is None:
        return None
    with refusing_damage("the CRS is not understood"):
        system = optional("pyproj", "a CRS").CRS.from_user_input(crs)
        while system.is_bound or system.is_compound:
            system = system.source_crs if system.is_bound else system.sub_crs_list[0]
    return system


def _in_degrees(system: Any, x: Array, y: Array) -> tuple[Array, Array]:
    """Return longitudes and latitudes on the system's own datum, which takes no grid file."""
    globe = system.geodetic_crs
    if globe is None or not globe.is_geographic:
        raise InputError(f"{system.name} is no map of the globe; {_AS_THEY_ARE}")
    if system.is_projected or system.is_derived:
        with refusing_damage(f"cannot measure in {system.name}; {_AS_THEY_ARE}"):
            inverse = optional("pyproj").Transformer.from_crs(system, globe, always_xy=True)
            x, y = map(np.array, inverse.transform(x.tolist(), y.tolist()))
    unit = round(math.degrees(globe.axis_info[0].unit_conversion_factor), 12)
    return x * unit, y * unit


def degrees_of(system: Any, bounds: Array, lines: Ids) -> list[Array]:
    """Return the latitudes and the longitudes of points on the Earth."""
    x, y = bounds[:, 0], bounds[:, 1]
    if system is not None:
        x, y = _in_degrees(system, x, y)
        if abs(system.ellipsoid.semi_major_metre / 1000 / EARTH_RADIUS_KM - 1) > _MOST_DISTORTION:
            raise InputError(f"{system.name} is not on the Earth; project the points first")
    for row in np.flatnonzero((np.abs(x) > 360) | (np.abs(y) > 90))[:1]:
        raise InputError(
            f"line {lines[row]}: ({x[row]}, {y[row]}) is no longitude and latitude; set the right "
            f"CRS, or {_AS_THEY_ARE}"
        )
    return [y, x]


def require_true_lengths(system: Any, bounds: Array, lines: Ids) -> None:
    """Refuse a projection that distorts, judged at the outermost shapes and at a sample."""
    if not len(bounds) or not np.isfinite(bounds).all():
        return
    sample = np.arange(0, len(bounds), len(bounds) // _SAMPLE + 1)
    rows = np.concatenate([bounds.argmin(axis=0), bounds.argmax(axis=0), sample])
    x, y = bounds[rows].reshape(-1, 2).T
    # From each corner, a step of one metre in four directions.
    steps = np.exp(1j * np.pi * np.arange(4) / 4) / system.axis_info[0].unit_conversion_factor
    starts = np.repeat(x + 1j * y, len(steps))
    places = np.concatenate([starts, starts + np.tile(steps, len(x))])
    east, north = (each.reshape(2, -1) for each in _in_degrees(system, places.real, places.imag))
    metres = system.get_geod().inv(east[0], north[0], east[1], north[1])[2]
    errors = np.nan_to_num(np.abs(metres - 1), nan=np.inf)
    if errors[worst := errors.argmax()] > _MOST_DISTORTION:
        fault = f"a metre of {system.name} is {metres[worst]:.2f} m on the ground"
        fault = fault if np.isfinite(errors[worst]) else f"the shape lies outside {system.name}"
        raise InputError(
            f"line {lines[rows[worst // (2 * len(steps))]]}: here {fault}, so the radius would not "
            "be true. Use a local CRS, as to_crs(shapes.estimate_utm_crs()) does, or for points "
            f"--metric haversine and a radius in km; {_AS_THEY_ARE}"
        )
