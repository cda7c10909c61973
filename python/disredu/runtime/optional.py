"""Libraries that only some inputs need. They are imported on use."""

import importlib
from typing import Any

from disredu.runtime.errors import InputError

_EXTRAS = {
    "matplotlib": "plot",
    "networkx": "interop",
    "openpyxl": "xlsx",
    "pyarrow": "arrow",
    "pyogrio": "geo",
    "pyproj": "geo",
    "scipy": "interop",
    "shapely": "geo",
}


class MissingExtraError(InputError, ImportError):
    """An optional library is not installed."""


def optional(module: str, purpose: str = "this") -> Any:
    """Return the module, or raise an error that names the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}; install disredu[{_EXTRAS[package]}], or run "
            f"`pip install {package}`"
        ) from error
