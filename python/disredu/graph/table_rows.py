"""The table that points or boxes were read from."""

from __future__ import annotations

from typing import Any, Protocol

from disredu.runtime.atomic import StrPath
from disredu.runtime.shares import Mask


class TableRows(Protocol):
    """What a graph needs of it; see formats/answers/chosen_rows.py."""

    values: dict[str, Any]

    def require_writable(self, path: StrPath) -> None: ...

    def container_of(self, path: StrPath) -> str | None: ...

    def write(self, mask: Mask, path: StrPath) -> None: ...

    def find(self, source: Any, is_stale: bool) -> Mask | None: ...
