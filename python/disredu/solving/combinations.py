"""The one table of what cannot be combined. All else can."""

from __future__ import annotations

from collections.abc import Collection

from disredu.runtime.errors import InputError

LIMITS = ("max_size", "exact_size", "budget", "costs")
_WISHES = ("priority", "near", "initial")
# A call, a problem, an argument or a setting; those that it cannot have beside it; and why.
REFUSED = [
    ("max_size", ("exact_size",), "give one of them"),
    ("near", ("initial",), "each is an answer to start from"),
    ("existing", ("vertex_cover",), "a cover has no conflicts to put up with; use include"),
    ("blocks", ("partition",), "blocks are a partition already"),
    ("best_sets", ("near", "blocks", "checkpoint"), "that is for one answer"),
    ("sets_above", ("near", "blocks", "checkpoint"), "that is for one answer"),
    ("reduce", ("clique",), "a clique problem has no kernel"),
    ("reduce", LIMITS, "the rules do not hold under limits"),
    ("reduce", _WISHES, "the rules keep one best answer, and not the one you prefer"),
    ("certify", ("clique",), "a certificate bounds an independent set or a cover, not a clique"),
    ("certify", LIMITS, "a certificate has no prices for limits"),
    ("certify", _WISHES, "a certificate bounds the weight of all answers"),
]


def require_combinable(given: Collection[str]) -> None:
    """Refuse the first two of these names that the table lists together."""
    for first, others, reason in REFUSED:
        for second in others if first in given else ():
            if second in given:
                raise InputError(f"{first} cannot be combined with {second}: {reason}")
