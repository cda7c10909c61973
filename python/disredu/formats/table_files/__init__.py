"""Graphs from files of pairs, adjacency lists and matrices."""
