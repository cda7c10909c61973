"""From what decides the conflicts of some rows to their graph, and to its sketch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from disredu.formats.assembly import Draft, rows_between
from disredu.formats.items.geometry import Coordinates, Form, Looks, boxes_of, points_of
from disredu.formats.items.set_systems import draft_of_items, numbered
from disredu.formats.places.overlaps import draft_of_shapes
from disredu.formats.tables.columns import Column, column_of
from disredu.formats.tables.headings import on_globe
from disredu.graph.labels import object_array
from disredu.graph.sketch import GivenPoints, Rounded, Shapes, Sketch
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, counted


class Seen(NamedTuple):
    """One rank's consecutive rows.

    Attributes:
        looks: What the core compares. None for shapes, and for `points` that are to be spread.
        drawn: The coordinates that a picture shows, as the user gave them.
    """

    form: Form
    lines: Ids
    looks: Looks | None
    sketch: Sketch | None = None
    drawn: Sequence[Array] = ()
    points: GivenPoints | None = None


def seen_at(rows: Coordinates, form: Form, words: Sequence[str]) -> Seen:
    """Collective. Take points or boxes, whose columns have these headings."""
    width = len(rows.axes) // (2 if form.kind == "boxes" else 1)
    lower, words = (
        range(width)[:2],
        ["latitude", "longitude"] if form.metric == "haversine" else words,
    )
    if [on_globe(words[i]) for i in lower] == ["latitude", "longitude"]:
        lower = lower[::-1]
    columns = (*lower, *(i + width for i in lower if form.kind == "boxes"))
    sketch = Sketch(tuple(words[i] for i in lower), columns, tick=rows.tick)
    if form.kind == "spread":
        points = GivenPoints(rows.axes, rows.lines, rows.tick, form.metric)
        return Seen(form, rows.lines, None, sketch, points=points)
    is_boxes = form.kind == "boxes"
    looks = Looks(boxes_of(rows, form.closed)) if is_boxes else Looks(*points_of(rows, form))
    sketch = sketch._replace(columns=()) if form.metric == "haversine" else sketch
    return Seen(form, rows.lines, looks, sketch, [rows.axes[i] for i in columns])


def _sketch_of(comm: Ranks, seen: Seen, places: Array | None) -> Sketch | None:
    """Collective. It has a copy of the coordinates only if the core's places are others."""
    if seen.sketch is None or places is None:
        return seen.sketch
    drawn, columns = [np.asarray(each, float) for each in seen.drawn], seen.sketch.columns
    are_same = all(
        (places[:, i] == axis).all() or (places[:, i] == np.nextafter(axis, np.inf)).all()
        for i, axis in zip(columns, drawn, strict=False)
    )
    if not comm.allreduce(not (are_same if columns else (places[:, 0] <= 1).all())):
        return seen.sketch
    return seen.sketch._replace(columns=(), own=Rounded.of(np.column_stack(drawn)))


def _label_numbers(comm: Ranks, groups: Column | None, count: int, role: str) -> tuple[Ids, Ids]:
    """Collective. Return whether each item has a label, and those labels' numbers."""
    if not comm.allreduce(groups is not None):
        return np.zeros(count, np.int64), np.empty(0, np.int64)
    groups = groups or column_of(())
    if groups.values.shape != (count,):
        raise InputError(
            f"{role}: {counted(groups.values.size, 'label')} for {counted(count, 'item')}"
        )
    labels = groups.take(~groups.gaps)
    values = labels.values if labels.values.dtype.kind in "iO" else object_array(labels.cells())
    return (~groups.gaps).astype(np.int64), numbered(comm, values)


def _draft_to_spread(
    comm: Ranks, points: GivenPoints, sketch: Sketch | None, spreads: bool
) -> Draft:
    held = shares.running_totals(comm, len(points.lines))
    built = rows_between(comm, np.empty(0, np.int64), held, spreads)
    draft = Draft(comm, built, sketch=sketch)
    lines, *axes = (
        np.array(shares.reslice(comm, each, draft.starts)) for each in (points.lines, *points.axes)
    )
    draft.points = points._replace(axes=axes, lines=lines)
    return draft


def draft_of_rows(
    comm: Ranks, seen: Seen, labels: Mapping[str, Column | None], spreads: bool
) -> Draft:
    """Collective. `labels` may have `groups` and `within`."""
    form, lines, looks, sketch, _, points = seen
    if points is not None:
        return _draft_to_spread(comm, points, sketch, spreads)
    within = None
    if comm.allreduce(labels.get("within") is not None):
        has_label, within = _label_numbers(comm, labels.get("within"), len(lines), "within")
        complaints = (f"line {n}: the label of `within` is missing" for n in lines[has_label == 0])
        shares.refuse_any(comm, next(complaints, None))
    sizes, elements = _label_numbers(comm, labels.get("groups"), len(lines), "groups")
    if looks is None:
        assert sketch is not None and isinstance(sketch.own, Shapes)
        groups = np.full(len(lines), -1)
        groups[sizes > 0] = elements
        draft = draft_of_shapes(comm, sketch.own.shapes, form, within, groups, spreads)
    else:
        looks = looks if within is None else looks.within(comm, within)
        sketch = _sketch_of(comm, seen, looks.places)
        draft = draft_of_items(comm, sizes, elements, spreads, looks, form.how)
    draft.sketch = sketch
    return draft
