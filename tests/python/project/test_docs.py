"""Runs the `python` and `sh` blocks of each page in order, in a folder with example.graph."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from commands import run
from disredu.cli.arguments import build_parser
from disredu.examples import EXAMPLE_GRAPH

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def script_of(page):
    """Return one Python program, so that a block may use the names of those before it."""
    shell = "__import__('subprocess').run(['bash', '-euc', {!r}], check=True, env=ENVIRONMENT)"
    parts = [
        code if language == "python" else shell.format(code) for language, code in blocks(page)
    ]
    # A copy from before MPI starts, which puts variables of its own there.
    return "\n".join(["ENVIRONMENT = dict(__import__('os').environ)", *parts])


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page, tmp_path):
    shutil.copy(EXAMPLE_GRAPH, tmp_path)
    command = tmp_path / "bin" / "disredu-run"
    command.parent.mkdir()
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m disredu "$@"\n')
    command.chmod(0o755)
    places = [str(Path(sys.executable).parent), str(command.parent), os.environ["PATH"]]
    path = {"PATH": os.pathsep.join(places)}
    finished = run([sys.executable, "-c", script_of(page)], cwd=tmp_path, env=path)
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_manual_names_every_flag():
    page = (ROOT / "docs" / "command-line.md").read_text()
    flags = re.findall(r"--(?!no-)[a-z-]+[a-z]", build_parser().format_help())
    assert [flag for flag in flags if flag not in page.replace("--no-", "--")] == []
