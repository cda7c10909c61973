"""The k points that are furthest apart: converts the arguments and the result, and verifies."""
