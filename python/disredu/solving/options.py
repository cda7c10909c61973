"""Turns a `Config` into the options of the core."""

from __future__ import annotations

import functools

from disredu.runtime.mpi import core
from disredu.runtime.words import choose
from disredu.solving.config import ALGORITHMS, Config


def _rule_bits(config: Config) -> int:
    known = {"paper": core.solve.PAPER_RULES, "strong": core.solve.STRONG_RULES, "none": 0}
    if config.rules is None:
        return known["strong" if config.algorithm == "auto" else "paper"]
    known |= {name: 1 << index for index, name in enumerate(core.solve.RULE_NAMES)}
    bits = 0
    for word in config.rules:
        bits |= known[choose("rule", word, known)]
    return bits


@functools.lru_cache(maxsize=16)
def core_options(config: Config) -> core.solve.Options:
    """Return the options. Only the core knows the rules, so their names are checked here."""
    method, asynchronous = ALGORITHMS[config.algorithm]
    fields = vars(config) | {
        "method": core.solve.Method.__members__[method or "reduce_and_greedy"],
        "asynchronous": config.asynchronous is not False if asynchronous is None else asynchronous,
        "rating": core.solve.Rating.__members__[config.rating],
        "rules": _rule_bits(config),
    }
    return core.solve.Options(fields)
