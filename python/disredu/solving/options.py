"""Turns a `Config` into the options of the core."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable, Sequence

from disredu.runtime.cgroups import core_quota
from disredu.runtime.mpi import core
from disredu.runtime.words import choose
from disredu.solving.config import ALGORITHMS, Config


def _bits(kind: str, words: Iterable[str], names: Sequence[str], presets: dict[str, int]) -> int:
    known = presets | {"none": 0} | {name: 1 << index for index, name in enumerate(names)}
    return functools.reduce(operator.or_, (known[choose(kind, word, known)] for word in words), 0)


@functools.lru_cache(maxsize=16)
def core_options(config: Config) -> core.solve.Options:
    """Return the options. Only the core knows the rules and methods, so they are checked here."""
    method, asynchronous = ALGORITHMS[config.algorithm]
    usual = ["strong" if config.algorithm == "auto" else "paper"]
    rules = usual if config.rules is None else config.rules
    methods = ["all"] if config.methods is None else config.methods
    presets = {"paper": core.solve.PAPER_RULES, "strong": core.solve.STRONG_RULES}
    names = core.solve.METHOD_NAMES
    fields = vars(config) | {
        "method": core.solve.Method.__members__[method or "reduce_and_greedy"],
        "asynchronous": config.asynchronous is not False if asynchronous is None else asynchronous,
        "rating": core.solve.Rating.__members__[config.rating],
        "threads": None if config.threads == "auto" else config.threads,
        "core_quota": core_quota(),
        "rules": _bits("rule", rules, core.solve.RULE_NAMES, presets),
        "methods": _bits("method", methods, names, {"all": 2 ** len(names) - 1}),
    }
    return core.solve.Options(fields)
