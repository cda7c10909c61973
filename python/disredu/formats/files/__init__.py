"""Bytes in and out: opening, decoding and sharing a file, and writing one whole."""
