"""Graphs and weights from arrays, data frames and other libraries' objects."""
