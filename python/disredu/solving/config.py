"""The solver's settings, shared by keyword arguments, command-line flags and TOML files."""

from __future__ import annotations

import codecs
import copy
import dataclasses
import math
import numbers
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

from disredu.runtime.cgroups import MOST_THREADS
from disredu.runtime.errors import InputError
from disredu.runtime.words import choose


class Algorithm(NamedTuple):
    """A method of the core, or None to reduce only, and the protocol that the name fixes."""

    method: str | None
    asynchronous: bool | None


ALGORITHMS = {
    "auto": Algorithm("auto", None),
    "GS": Algorithm("greedy", False),
    "GA": Algorithm("greedy", True),
    "RGS": Algorithm("reduce_and_greedy", False),
    "RGA": Algorithm("reduce_and_greedy", True),
    "RnPS": Algorithm("reduce_and_peel", False),
    "RnPA": Algorithm("reduce_and_peel", True),
    "DisReduS": Algorithm(None, False),
    "DisReduA": Algorithm(None, True),
}
PROBLEMS = ("independent_set", "clique", "vertex_cover")


@dataclass(frozen=True)
class Setting:
    """What values a field of `Config` takes. Its flag, TOML key and check follow from this."""

    kind: type
    help: str = ""
    least: float = 0
    most: float = 2**63 - 1
    choices: Collection[str] = ()
    # Whether "auto" may stand for the number.
    may_be_auto: bool = False

    def checked(self, name: str, value: Any) -> Any:
        if self.kind is str:
            return choose(name, value, self.choices)
        if self.may_be_auto and isinstance(value, str) and value.lower() == "auto":
            return "auto"
        if self.kind is tuple:
            words = value.replace(",", " ").split() if isinstance(value, str) else value
            if not isinstance(words, Iterable):
                raise InputError(f"{name} must be a name or a list of names, not {value!r}")
            return tuple(sorted(map(str, words)))
        is_flag = isinstance(value, bool) or getattr(value, "dtype", None) == "bool"
        if self.kind is bool:
            if not is_flag or hasattr(value, "__len__"):
                raise InputError(f"{name} must be true or false, not {value!r}")
            return bool(value)
        kind = numbers.Integral if self.kind is int else numbers.Real
        if is_flag or not isinstance(value, kind) or value != value:
            wanted = "a whole number" if self.kind is int else "a number"
            wanted += ' or "auto"' if self.may_be_auto else ""
            raise InputError(f"{name} must be {wanted}, not {value!r}")
        # A whole weight must not lose digits.
        is_whole = self.kind is not float and isinstance(value, numbers.Integral)
        number = (int if is_whole else float)(cast(Any, value))
        if number < self.least:
            raise InputError(f"{name} must be at least {self.least}, not {number}")
        if number > self.most:
            raise InputError(f"{name} must be at most {self.most}, not {number}")
        return number


def _setting(default: object, kind: type, help: str, **limits: Any) -> Any:
    return dataclasses.field(default=default, metadata={"setting": Setting(kind, help, **limits)})


@dataclass(frozen=True, kw_only=True)
class Config:
    """Every setting of a `Solver`. A bad value raises `InputError`.

    `disredu-run --help` describes each, with its default.
    """

    algorithm: str = _setting("auto", str, "how to solve", choices=ALGORITHMS)
    problem: str = _setting("independent_set", str, "what to find", choices=PROBLEMS)
    seed: int = _setting(0, int, "seed of all random choices", most=2**64 - 1)
    threads: int | Literal["auto"] = _setting(
        1,
        int,
        "ranks to run as threads of this one process, or auto",
        least=1,
        most=MOST_THREADS,
        may_be_auto=True,
    )
    time_limit: float | None = _setting(
        None, float, "seconds of solving, reading excluded", most=1e9
    )
    gap: float | None = _setting(
        None, float, "stop searching at this proved gap, such as 0.01", most=1
    )
    target: int | float | None = _setting(
        None, numbers.Real, "stop searching at this weight", least=-math.inf, most=math.inf
    )
    search_budget: int | None = _setting(
        None,
        int,
        "adjacency entries a rank may visit in auto's search, if there is no time limit",
        most=2**62 - 1,
    )
    methods: str | Sequence[str] | None = _setting(
        None, tuple, "the search, bounding and exact methods of auto by name; all by default"
    )
    table_bytes: int = _setting(2**29, int, "memory of a rank for dynamic programming")
    checkpoint_interval: float = _setting(
        60.0, float, "seconds between saves of the best solution in a long search", most=math.inf
    )
    rules: str | Sequence[str] | None = _setting(
        None, tuple, "reduction rules by name, or a preset: strong (as in auto) or paper"
    )
    subproblem_size: int = _setting(10, int, "most vertices in a rule's exact subproblem", most=32)
    sweep: bool = _setting(True, bool, "run the cheapest rules in passes over the input first")
    wide_border: bool = _setting(True, bool, "let rules touch the border beyond the Meta Rule")
    rating: str = _setting(
        "ratio", str, "which vertex peeling gives up first", choices=("ratio", "difference")
    )
    asynchronous: bool | None = _setting(
        None, bool, "the protocol of auto; the other algorithms' names fix it"
    )
    buffer_bytes: int = _setting(
        8192, int, "size at which the asynchronous queue sends", least=1, most=2**28
    )
    poll_interval: int = _setting(
        16384, int, "adjacency entries visited between polls", least=1, most=3 * 2**30
    )
    rebalance: bool = _setting(True, bool, "even out an input that is spread unevenly")
    regroup: bool = _setting(True, bool, "move parts of the graph that belong together")
    regroup_limit: int | None = _setting(
        None, int, "most vertices plus adjacency entries that regrouping puts on a rank", least=1
    )
    partition: bool = _setting(False, bool, "partition the input first")
    imbalance: float = _setting(0.03, float, "edge imbalance that partitioning allows", most=1)

    def __post_init__(self) -> None:
        self._take(vars(self))

    def _take(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            is_unset = value is None and getattr(Config, name) is None
            vars(self)[name] = None if is_unset else SETTINGS[name].checked(name, value)
        fixed = ALGORITHMS[self.algorithm].asynchronous
        if None not in (fixed, self.asynchronous) and fixed != self.asynchronous:
            protocol = "asynchronous" if fixed else "synchronous"
            raise InputError(f"{self.algorithm} is always {protocol}; leave `asynchronous` unset")
        if self.problem == "clique" and self.reduces_only:
            raise InputError(f"{self.algorithm} only reduces, and a clique problem has no kernel")

    @property
    def reduces_only(self) -> bool:
        """Whether the algorithm gives a kernel and no solution."""
        return ALGORITHMS[self.algorithm].method is None

    def goal_met_by(self, weight: float, gap: float) -> str | None:
        """Return "target" or "gap" if an answer is as good as that setting asks.

        >>> Config(target=10).goal_met_by(weight=12, gap=0.5)
        'target'
        """
        target, is_cover = self.target, self.problem == "vertex_cover"
        if target is not None and (weight <= target if is_cover else weight >= target):
            return "target"
        return "gap" if self.gap is not None and gap <= self.gap else None

    def updated(self, changes: Mapping[str, Any]) -> Config:
        """Return a copy with these settings changed.

        `changes` has their names and values. A bad one raises `InputError`.

        >>> Config().updated({"seed": 7}).seed
        7
        """
        named: dict[str, Any] = {}
        for key, value in changes.items():
            name = choose("setting", key, SETTINGS)
            if name in named:
                raise InputError(f"{name} is set twice")
            named[name] = value
        changed = copy.copy(self)
        changed._take(named)
        return changed

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> Config:
        """Read settings from the top-level keys of a TOML file.

        A `path` that cannot be read, an unknown key and a bad value raise `InputError`.

        >>> from pathlib import Path
        >>> _ = Path("settings.toml").write_text("seed = 7")
        >>> Config.from_toml("settings.toml").seed
        7
        """
        import tomllib

        try:
            return cls().updated(tomllib.loads(_decode(Path(path).read_bytes())))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from error
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{path} is not valid TOML: {error}") from error
        except InputError as error:
            raise InputError(f"{path}: {error}") from error


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for field in dataclasses.fields(Config)
}


def _decode(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # All keys and values are ASCII, so a legacy code page can only affect comments.
    text = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    # Text that was pasted from a web page has no-break spaces.
    return "\n".join(text.replace("\xa0", " ").splitlines())
