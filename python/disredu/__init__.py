"""Distributed maximum weight independent set solver.

Importing this package loads neither NumPy nor MPI; the first use of a name does.
"""

import importlib
from typing import TYPE_CHECKING

from disredu.runtime.version import __version__ as __version__

if TYPE_CHECKING:
    from disredu.io import read_graph as read_graph
    from disredu.io.generators import generate as generate
    from disredu.io.graph import Graph as Graph
    from disredu.runtime.errors import InfeasibleError as InfeasibleError
    from disredu.runtime.errors import InputError as InputError
    from disredu.runtime.errors import MpiSetupError as MpiSetupError
    from disredu.solving.certificates import verify_certificate as verify_certificate
    from disredu.solving.config import Config as Config
    from disredu.solving.kernel import Kernel as Kernel
    from disredu.solving.progress import Progress as Progress
    from disredu.solving.ranking import SetsAbove as SetsAbove
    from disredu.solving.result import Result as Result
    from disredu.solving.solver import Solver as Solver
    from disredu.solving.solver import solve as solve
    from disredu.solving.verification import Verdict as Verdict
    from disredu.solving.verification import verify as verify
    from disredu.spreading.result import SpreadResult as SpreadResult
    from disredu.spreading.search import spread as spread

_HOMES = {
    "Config": "solving.config",
    "Graph": "io.graph",
    "InfeasibleError": "runtime.errors",
    "InputError": "runtime.errors",
    "Kernel": "solving.kernel",
    "MpiSetupError": "runtime.errors",
    "Progress": "solving.progress",
    "Result": "solving.result",
    "SetsAbove": "solving.ranking",
    "Solver": "solving.solver",
    "SpreadResult": "spreading.result",
    "Verdict": "solving.verification",
    "generate": "io.generators",
    "read_graph": "io",
    "solve": "solving.solver",
    "spread": "spreading.search",
    "verify": "solving.verification",
    "verify_certificate": "solving.certificates",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'disredu' has no attribute {name!r}")
        return getattr(importlib.import_module(f"disredu.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
