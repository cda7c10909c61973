"""Distributed maximum weight independent set solver."""

from disredu.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError"]
