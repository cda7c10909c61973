"""Random graphs, of which each rank makes only its share."""

from __future__ import annotations

import math
import operator
from typing import Any

from disredu.graph.distributed import GraphData
from disredu.graph.reading import Reading
from disredu.io.graph import Graph, load
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks

FAMILIES = ("gnm", "rgg2d", "rhg")
_COMMON_OPTIONS = ("n", "N", "m", "M", "avg_degree", "seed", "min_weight", "max_weight")
_OWN_OPTIONS = {"gnm": (), "rgg2d": ("radius",), "rhg": ("gamma",)}
_REAL_OPTIONS = ("avg_degree", "radius", "gamma")
_DEFAULTS = {"gamma": 2.8, "min_weight": 1, "max_weight": 200}
_MAX_EXPONENT = 62


def _number(name: str, value: Any) -> Any:
    is_real = name in _REAL_OPTIONS
    try:
        if is_real:
            number = float(value)
        else:
            number = int(value) if isinstance(value, str) else operator.index(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if name == "seed" and isinstance(number, int):
        return number % 2**64
    limit = _MAX_EXPONENT if name in ("N", "M") else 2**_MAX_EXPONENT
    if not 0 <= number <= limit:
        kind = "a number" if is_real else "a whole number"
        bound = limit if limit == _MAX_EXPONENT else f"2^{_MAX_EXPONENT}"
        raise InputError(f"{name} must be {kind} from 0 to {bound}, not {value!r}")
    return number


def _parse(spec: str, keywords: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    given = list(keywords.items())
    for part in filter(None, map(str.strip, spec.split(";"))):
        name, equals, value = map(str.strip, part.partition("="))
        given.append((name, value) if equals else ("type", name))
    families = [str(value) for name, value in given if name == "type"]
    family = families[0].lower() if len(families) == 1 else ""
    if family not in FAMILIES:
        raise InputError(
            f"expected one of the families {', '.join(FAMILIES)}, as in 'rgg2d;N=20;M=22', "
            f"not {spec!r}"
        )
    known = (*_COMMON_OPTIONS, *_OWN_OPTIONS[family])
    options: dict[str, Any] = {}
    for name, value in given:
        if name == "type":
            continue
        if name not in known:
            raise InputError(f"{family} has no option {name!r}; it has {', '.join(known)}")
        if name in options:
            raise InputError(f"the option {name} is given twice")
        options[name] = _number(name, value)
    return family, _DEFAULTS | options


def _one_of(options: dict[str, Any], what: str, *names: str) -> tuple[str, Any]:
    present = [name for name in names if name in options]
    if len(present) != 1:
        raise InputError(f"give the number of {what} by exactly one of {', '.join(names)}")
    name = present[0]
    return name, 2 ** options[name] if name in ("N", "M") else options[name]


def generate(
    spec: str = "", *, comm: MPI.Comm | None = None, seed: int = 0, **options: Any
) -> Graph:
    """Collective. Make a random graph that is the same on any number of ranks.

    `generate("rgg2d;N=20;M=22")` and `generate("rgg2d", n=2**20, m=2**22)` are equal.

    Args:
        spec: The family `gnm`, `rgg2d` or `rhg`, and any options in KaGen's syntax.
        comm: The ranks that share the graph; MPI.COMM_WORLD by default.
        seed: Decides edges and weights, unless `spec` has a seed of its own.
        **options: The vertices as `n` or as the exponent `N`. The edges as `m`, `M`, `avg_degree`
            or, for rgg2d, `radius`; the count is exact for gnm and expected otherwise. `gamma`
            for rhg (2.8). `min_weight` and `max_weight` of the uniform weights (1 and 200).

    >>> generate("gnm", n=100, m=300).num_edges
    300
    """
    return load(comm, _generate, spec, seed, options)


def _generate(comm: Ranks, spec: str, seed: int, options: dict[str, Any]) -> GraphData:
    shares.require_same(comm, spec=spec, seed=seed, options=sorted(options.items()))
    family, options = _parse(str(spec), options)
    seed = options.get("seed", _number("seed", seed))
    _, vertices = _one_of(options, "vertices", "n", "N")
    measures = ("m", "M", "avg_degree", *(["radius"] if family == "rgg2d" else []))
    measure, amount = _one_of(options, "edges", *measures)
    edges = amount * vertices / 2 if measure == "avg_degree" else amount

    if family == "gnm":
        count = min(round(edges), 2**_MAX_EXPONENT)
        csr = core.generate.gnm(comm.handle(), vertices, count, seed)
    elif family == "rhg":
        csr = core.generate.rhg(comm.handle(), vertices, float(edges), options["gamma"], seed)
    else:
        radius = amount if measure == "radius" else core.generate.rgg2d_radius(vertices, edges)
        csr = core.generate.rgg2d(comm.handle(), vertices, radius, seed)
    lightest, heaviest = options["min_weight"], options["max_weight"]
    core.generate.draw_weights(comm.handle(), csr, lightest, heaviest, seed)
    return GraphData(csr, comm, Reading(family, weights="random"))
