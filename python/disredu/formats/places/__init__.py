"""Items that are rows: points, boxes, shapes, vectors and words."""
