"""Distributed graphs, their weights and their labels. It knows no file format."""
