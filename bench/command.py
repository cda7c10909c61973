"""Runs the command in fresh processes, as only those have a peak memory of their own."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def report_of(graph: Path | str, *flags: str) -> Any:
    command = [sys.executable, "-m", "disredu", str(graph), *flags, "--quiet", "--json", "-"]
    return json.loads(subprocess.check_output(command))
