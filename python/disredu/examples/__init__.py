"""Runnable examples: `python -m disredu.examples.NAME`."""

from pathlib import Path

EXAMPLE_GRAPH = Path(__file__).with_name("example.graph")
