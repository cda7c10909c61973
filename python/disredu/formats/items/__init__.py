"""Sets, points and boxes, from memory and from files."""
