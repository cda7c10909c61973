"""Vertex weights as users have them, and their 64-bit integer form inside the core."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask, first_of

# kMaxWeightSum in cpp/base/types.hpp.
MAX_CORE_SUM = 2**62 - 1
# Scaling aims one bit lower, which leaves room for rounding every weight up.
_SCALED_SUM_BITS = 61
_FLOAT_DIGITS = 15
_FLOAT_BITS = 53
_CHUNK = 1 << 18


class Scale(NamedTuple):
    """One unit of the core's weights is `numerator / denominator` of the user's.

    Attributes:
        exact: The core's weights represent the originals with no rounding.
        integral: The originals are integers.
        approximate_floats: Each original may lie half a float's last digit from what the core
            was given, as 0.1 lies from one tenth.
    """

    numerator: int = 1
    denominator: int = 1
    exact: bool = True
    integral: bool = True
    approximate_floats: bool = False

    def to_user(self, core_weight: int) -> int | float:
        """Convert a weight from the core's units."""
        scaled = int(core_weight) * self.numerator
        return scaled if self.integral else scaled / self.denominator

    def all_to_user(self, core_weights: Ids) -> Array:
        """Convert an array of weights from the core's units."""
        converted = map(self.to_user, core_weights.tolist())
        return np.fromiter(converted, object if self.integral else np.float64)

    def upper_bound_to_user(self, core_bound: int) -> int | float:
        """Convert a bound on the optimum. It stays one, since weights were only rounded up."""
        if self.integral:
            return self.to_user(core_bound)
        top, bottom = int(core_bound) * self.numerator, self.denominator
        if self.approximate_floats:
            top, bottom = top * (2**_FLOAT_BITS + 1), bottom * 2**_FLOAT_BITS
        if top > int(sys.float_info.max) * bottom:
            return math.inf
        bound = top / bottom
        bound_top, bound_bottom = bound.as_integer_ratio()
        is_below = bound_top * bottom < top * bound_bottom
        return math.nextafter(bound, math.inf) if is_below else bound


class Weights(NamedTuple):
    """A share of weights: int64, float64, or Python integers where int64 is too small.

    `rounded` says that some original had more digits than its float.
    """

    values: Array
    rounded: bool = False


def _as_floats(values: Array) -> Weights:
    try:
        with np.errstate(over="ignore"):
            floats = values.astype(np.float64)
    except (OverflowError, ValueError) as error:
        raise InputError(f"a weight does not fit a 64-bit float: {error}") from error
    if values.dtype.kind in "iu":
        large = np.abs(floats) >= 2.0**_FLOAT_BITS
        return Weights(floats, floats[large].tolist() != values[large].tolist())
    return Weights(floats, bool(np.any(floats.astype(values.dtype) != values)))


def _from_objects(items: list[Any]) -> Weights:
    items = [item.item() if isinstance(item, np.generic) else item for item in items]
    for index, item in enumerate(items):
        is_complex = isinstance(item, numbers.Complex) and not isinstance(item, numbers.Real)
        if is_complex or not isinstance(item, numbers.Number):
            raise InputError(f"weights must be real numbers, but entry {index} is {item!r}")
    values = np.array(items, dtype=object)
    if not all(isinstance(item, int) for item in items):
        return _as_floats(values)
    try:
        return Weights(values.astype(np.int64))
    except OverflowError:
        return Weights(values)


def as_weights(given: Any) -> Weights:
    """Check one rank's array-like. The result may share its memory."""
    if isinstance(given, Iterator | type({}.values())):
        given = list(given)
    if "numpy.ma" in sys.modules and np.ma.isMaskedArray(given):
        given = np.ma.filled(given.astype(np.float64), np.nan) if given.mask.any() else given.data
    try:
        values = np.asarray(given)
    except ValueError as error:
        raise InputError("weights must be a flat sequence of numbers") from error
    if values.ndim == 2 and values.shape[1] == 1:
        values = given = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"weights must be one-dimensional, not of shape {values.shape}")
    kind = values.dtype.kind
    if values.size == 0:
        return Weights(np.empty(0, np.int64))
    if kind == "f" and isinstance(given, list | tuple) and np.abs(values).max() >= 2.0**_FLOAT_BITS:
        return _from_objects(list(given))
    if kind == "O" or (kind == "u" and values.max() >= 2**63):
        return _from_objects(values.tolist())
    if kind in "biu":
        return Weights(values.astype(np.int64, copy=False))
    if kind == "f":
        return _as_floats(values)
    raise InputError(f"weights must be real numbers, not of type {values.dtype}")


def unify(comm: Ranks, weights: Weights) -> Weights:
    """Collective. Give all shares the same type."""
    if comm.size == 1:
        return weights
    kinds = set(comm.allgather(weights.values.dtype.kind))
    with agreed(comm):
        if "f" in kinds and weights.values.dtype.kind != "f":
            weights = _as_floats(weights.values)
        elif "f" not in kinds and "O" in kinds:
            weights = Weights(weights.values.astype(object))
    return Weights(weights.values, comm.allreduce(weights.rounded, op=MPI.LOR))


def filled(comm: Ranks, weights: Weights, gaps: Mask, default: float) -> Weights:
    """Collective. Return the weights with `default` in the gaps."""
    fill = as_weights([default]).values
    is_alike = fill.dtype == weights.values.dtype
    values = np.where(gaps, *(e if is_alike else e.astype(object) for e in (fill, weights.values)))
    share = as_weights(values)
    return unify(comm, Weights(share.values, share.rounded or weights.rounded))


def _chunks(values: Array, mask: Mask | None) -> Iterator[Array]:
    for start in range(0, len(values), _CHUNK):
        part = slice(start, start + _CHUNK)
        yield values[part] if mask is None else values[part][mask[part]]


def total(comm: Ranks, values: Array, mask: Mask | None = None) -> int | float:
    """Collective. The exact sum of integers, or the sum of floats rounded once."""
    if values.dtype.kind == "f":
        parts = []
        for chunk in _chunks(values, mask):
            terms = chunk.tolist()
            try:
                rounded = math.fsum(terms)
                parts += [rounded, math.fsum([*terms, -rounded])]
            except OverflowError:  # only negative weights, which to_core() does not limit
                parts = [-math.inf]
        return math.fsum(part for share in comm.allgather(parts) for part in share)
    mine = sum(
        (int((chunk >> 32).sum()) << 32) + int((chunk & 0xFFFFFFFF).sum())
        for chunk in _chunks(values, mask)
    )
    return int(comm.allreduce(mine))


def _common_divisor(comm: Ranks, integers: Array) -> int:
    return math.gcd(*comm.allgather(int(np.gcd.reduce(integers)) if len(integers) else 0)) or 1


def _scale_integers(comm: Ranks, positive: Array) -> tuple[Array, Scale]:
    whole = int(total(comm, positive))
    unit = 1 if whole <= MAX_CORE_SUM else _common_divisor(comm, positive)
    exact = whole // unit <= MAX_CORE_SUM
    if not exact:
        unit = 1 << (whole.bit_length() - _SCALED_SUM_BITS)
    return -(-positive // unit), Scale(unit, exact=exact)


def _scale_floats(comm: Ranks, positive: Array, rounded: bool) -> tuple[Array, Scale]:
    largest = comm.allreduce(float(positive.max(initial=0)), op=MPI.MAX)
    if largest == 0:
        return positive, Scale(integral=False)
    top_bit = math.frexp(largest)[1]
    relative_sum = comm.bcast(comm.allreduce(float(np.ldexp(positive, -top_bit).sum())))
    sum_bits = top_bit + math.frexp(relative_sum * (1 + 1e-9))[1]
    if sum_bits > sys.float_info.max_exp:
        raise InputError("the positive weights sum to more than a 64-bit float holds (1.8e308)")

    shift = _SCALED_SUM_BITS - sum_bits
    top, bottom = (1, 1 << shift) if shift >= 0 else (1 << -shift, 1)
    core = np.maximum(np.ceil(np.ldexp(positive, shift)), 1)
    with np.errstate(over="ignore"):
        exact = comm.allreduce(np.array_equal(np.ldexp(core, -shift), positive), op=MPI.LAND)
    # Tenths are not exact in binary, but a decimal unit may fit them.
    places = min(
        _FLOAT_DIGITS - math.floor(math.log10(largest)) - 1, math.floor(shift * math.log10(2)), 22
    )
    is_decimal = False
    if not exact and places > 0:
        decimal = np.rint(positive * 10.0**places)
        is_decimal = comm.allreduce(np.array_equal(decimal / 10.0**places, positive), op=MPI.LAND)
        if is_decimal:
            core, top, bottom = decimal, 1, 10**places

    core = core.astype(np.int64)
    divisor = _common_divisor(comm, core)
    if divisor % bottom == 0 and top == 1:
        divisor = bottom  # whole weights keep their values
    common = math.gcd(top * divisor, bottom)
    scale = Scale(
        top * divisor // common,
        bottom // common,
        exact=(exact or is_decimal) and not rounded,
        integral=False,
        approximate_floats=is_decimal or rounded,
    )
    return core // divisor, scale


def to_core(comm: Ranks, weights: Weights, name_of: Callable[[int], object]) -> tuple[Ids, Scale]:
    """Collective. Return the core's weights, which are `weights.values` itself if those fit.

    Signs are kept, so that a tiny positive weight still counts and a negative one is never chosen.
    """
    values = weights.values
    if values.dtype.kind == "f":
        bad = np.flatnonzero(~np.isfinite(values))
        found = (name_of(int(bad[0])), values[bad[0]]) if len(bad) else None
        if found := first_of(comm, found):
            raise InputError(f"vertex {found[0]} has the weight {found[1]}; weights must be finite")
    is_positive = values > 0
    if values.dtype.kind == "i":
        at_most = comm.allreduce(int(values.max(initial=0)) * len(values))
        if at_most <= MAX_CORE_SUM or total(comm, values, is_positive) <= MAX_CORE_SUM:
            return values, Scale()
    if values.dtype.kind == "f":
        scaled, scale = _scale_floats(comm, values[is_positive], weights.rounded)
    else:
        scaled, scale = _scale_integers(comm, values[is_positive].astype(object))
    core = -(values < 0).astype(np.int64)
    core[is_positive] = scaled
    return core, scale


def signed_to_core(comm: Ranks, weights: Weights) -> tuple[Ids, Scale]:
    """Collective. The same for finite weights of which the negative ones count too."""
    values = weights.values
    if values.dtype.kind == "i" and comm.allreduce(int(values.min(initial=0)) == -(2**63)):
        values = values.astype(object)
    units, scale = to_core(comm, Weights(np.abs(values), weights.rounded), str)
    return np.where(values < 0, (not scale.exact) - units, units), scale


def bracket(comm: Ranks, positive: Array, scale: Scale) -> tuple[Ids, Ids]:
    """Collective. Return positive weights rounded down and up, in one unit that suits the core."""
    whole = total(comm, positive)
    if positive.dtype.kind != "f":
        unit = 1 << max(int(whole).bit_length() - _SCALED_SUM_BITS, 0)
        integers = positive.astype(object)
        return (integers // unit).astype(np.int64), (-(-integers // unit)).astype(np.int64)
    scaled = np.ldexp(positive, _SCALED_SUM_BITS - math.frexp(whole)[1])
    low, high = np.floor(scaled).astype(np.int64), np.maximum(np.ceil(scaled), 1).astype(np.int64)
    slack = (high >> _FLOAT_BITS) + 1 if scale.approximate_floats else 0
    return low - slack, high + slack
