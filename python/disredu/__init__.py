"""Distributed maximum weight independent set solver.

Importing this package loads neither NumPy nor MPI; the first use of a name does.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from disredu.callbacks import Progress as Progress
    from disredu.config import Config as Config
    from disredu.errors import InputError as InputError
    from disredu.errors import MpiSetupError as MpiSetupError
    from disredu.generators import generate as generate
    from disredu.graph import Graph as Graph
    from disredu.io import read_graph as read_graph
    from disredu.kernel import Kernel as Kernel
    from disredu.result import Result as Result
    from disredu.solver import Solver as Solver
    from disredu.solver import solve as solve
    from disredu.verification import Verdict as Verdict
    from disredu.verification import verify as verify

__version__ = "0.1.0"

_HOMES = {
    "Config": "config",
    "Graph": "graph",
    "InputError": "errors",
    "Kernel": "kernel",
    "MpiSetupError": "errors",
    "Progress": "callbacks",
    "Result": "result",
    "Solver": "solver",
    "Verdict": "verification",
    "generate": "generators",
    "read_graph": "io",
    "solve": "solver",
    "verify": "verification",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'disredu' has no attribute {name!r}")
        return getattr(importlib.import_module(f"disredu.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
