"""A table with a point or a box in each row, from a file or from memory."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from disredu.formats.answers.chosen_rows import ChosenRows
from disredu.formats.assembly import Draft
from disredu.formats.files.source import opened, prefixed
from disredu.formats.items.geometry import METRICS, Coordinates, Form, boxes_of, points_of
from disredu.formats.items.set_systems import draft_of_items, item_labels, numbered
from disredu.formats.objects.fingerprint import contributes, require_alike
from disredu.formats.roles.weights import weights_given
from disredu.formats.tables import headings
from disredu.formats.tables.columns import Column, column_of
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.layout import Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Naming, Rows, Schema, Table
from disredu.formats.tables.text import TextTable
from disredu.formats.tables.times import ticks_of
from disredu.formats.tables.typed import TypedTable
from disredu.formats.vertices import Vertices, checked_default, is_series
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights, as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted
from disredu.runtime.words import choose

# Fewer rows may add up to the last one by chance.
_MANY_ROWS = 4


class PlaceColumns(NamedTuple):
    """Each is a heading, or a position from 1."""

    coordinates: tuple[str, ...]
    group: str | None = None
    weight: str | None = None
    cost: str | None = None
    priority: str | None = None


def _arranged_points(table: Table, columns: list[int], metric: str | None) -> list[int]:
    words = [table.heading(i) for i in columns]
    kinds = list(map(headings.on_globe, words))
    if metric is None and {"latitude", "longitude"} <= set(kinds):
        raise InputError(
            "these are latitudes and longitudes; for a radius in km pass --metric haversine, and "
            "for one in degrees --metric euclidean (in Python, metric=)"
        )
    if metric == "haversine" and headings.are_x_and_y(words) and not any(kinds):
        raise InputError(
            f"the latitude comes first, and {quoted(words[0])} usually is the longitude; if so, "
            f"give the columns as {words[1]},{words[0]}, and if not call them lat and lon"
        )
    return (
        columns[::-1] if metric == "haversine" and kinds == ["longitude", "latitude"] else columns
    )


def _arranged_boxes(table: Table, columns: list[int]) -> list[int]:
    """Where the headings name each axis twice, its first column is the lower one."""
    words = [table.heading(i) for i in columns]
    half = len(columns) // 2
    for word in filter(headings.is_extent, words[half:]):
        raise InputError(
            f"the column {quoted(word)} seems to hold a size, but a box is its lower and then its "
            "upper coordinates; add columns with those"
        )
    axes: dict[str, list[int]] = {}
    for column, word in zip(columns, words, strict=True):
        axes.setdefault(headings.axis_of(word), []).append(column)
    if any(len(pair) != 2 for pair in axes.values()):
        return columns
    return [pair[side] for side in (0, 1) for pair in axes.values()]


def _refuse_sums(table: Table, rows: Rows) -> None:
    """A spreadsheet's row of sums may have any label, or none."""
    table.refuse_footer(rows)
    comm, columns = table.comm, [each.values for each in rows.numbers]
    count = comm.allreduce(len(rows.lines))
    if count < 3 or not columns:
        return
    sums = comm.allreduce(np.array([each.sum(dtype=float) for each in columns]))
    own = [float(each[-1]) for each in columns] if len(rows.lines) else []
    last = np.array(next(filter(None, reversed(comm.allgather(own)))))
    is_unlabelled = not table.last_row[table.own[0]] and all(table.cells(table.own[0])[:2])
    # 0, 1, 2, 3 is no such table.
    has_zeros = bool(comm.allreduce(not all(each.all() for each in columns)))
    is_telling = is_unlabelled or (count >= _MANY_ROWS + has_zeros and len(columns) > 1)
    if is_telling and last.all() and np.allclose(sums, 2 * last, rtol=1e-9, atol=0):
        raise table.footer_error()


def _read(
    table: Table, form: Form, columns: list[int], more: Schema
) -> tuple[Array, float | None, Rows]:
    """Collective. Return the core's places and radius, and the rows with the columns of `more`."""
    comm = table.comm
    shares.require_same(comm, radius=form.radius, metric=form.metric)
    if form.kind == "boxes":
        columns = _arranged_boxes(table, columns)
    else:
        form = form._replace(metric=form.metric and choose("metric", form.metric, METRICS))
        columns = _arranged_points(table, columns, form.metric)
    if any(map(table.holds_times, columns[:4])):
        rows = table.read(more._replace(texts=[*more.texts, *columns]))
        axes, tick = ticks_of(comm, rows.texts[len(more.texts) :], rows.lines)
    else:
        named = [(i, f"coordinate {quoted(table.name(i))}") for i in columns]
        rows = table.read(more._replace(numbers=[*more.numbers, *named]))
        numbers, tick = rows.numbers[len(more.numbers) :], None
        axes = [each.values for each in numbers]
        if comm.allreduce(any(each.rounded for each in numbers)):
            raise InputError("a float would round a long integer among these coordinates")
    if table.is_written:
        _refuse_sums(table, rows)
    coordinates = Coordinates(comm, axes, rows.lines, tick)
    if form.kind == "boxes":
        return boxes_of(coordinates), None, rows
    return *points_of(coordinates, form), rows


def _group_numbers(comm: Ranks, groups: Column | None, count: int) -> tuple[Ids, Ids]:
    """Collective. Return whether each item has a group, and those groups' numbers."""
    if not comm.allreduce(groups is not None):
        return np.zeros(count, np.int64), np.empty(0, np.int64)
    groups = groups or column_of(())
    if groups.values.shape != (count,):
        raise InputError(
            f"groups: {counted(groups.values.size, 'label')} for {counted(count, 'item')}"
        )
    labels = groups.take(~groups.gaps)
    values = labels.values if labels.values.dtype.kind in "iO" else object_array(labels.cells())
    return (~groups.gaps).astype(np.int64), numbered(comm, values)


def _own_values(draft: Draft, numbers: Weights, lines: Ids, noun: str) -> Weights:
    with agreed(draft.comm):
        share = as_weights(numbers.values)
        if share.values.dtype.kind == "f" and not (is_finite := np.isfinite(share.values)).all():
            raise InputError(f"line {lines[is_finite.argmin()]}: the {noun} is not a finite number")
    return draft.own.resliced(share._replace(rounded=share.rounded or numbers.rounded))


def read_places(
    comm: Ranks,
    path: str,
    form: Form,
    columns: PlaceColumns,
    header: bool | None,
    encoding: str | None,
    weights: str | None,
    default_weight: Any,
) -> GraphData:
    """Collective. Its vertices are the rows, numbered from 1. `weights` is a file of them."""
    default = checked_default(default_weight)
    given = weights_given(comm, weights, Naming(), encoding, default)
    nouns = {
        noun: name for noun in ("weight", "cost", "priority") if (name := getattr(columns, noun))
    }
    groups = [columns.group] if columns.group else []
    with opened(comm, path, encoding) as source:
        table = table_in(source, Wish(header, [*columns.coordinates, *groups, *nouns.values()]))
        if not table.width:
            raise InputError("the file has no data")
        if isinstance(table, TextTable):
            table.keeps_text = True
        places = list(map(table.find, columns.coordinates))
        more = Schema(
            numbers=[(table.find(name), noun) for noun, name in nouns.items()],
            default=default if columns.weight else None,
            texts=list(map(table.find, groups)),
        )
        floats, radius, rows = _read(table, form, places, more)
        sizes, elements = _group_numbers(comm, rows.texts[0] if groups else None, len(floats))
        draft = draft_of_items(comm, sizes, elements, True, floats, radius)
        numbers = zip(nouns, rows.numbers, strict=False)
        values = {noun: _own_values(draft, each, rows.lines, noun) for noun, each in numbers}
    draft.labels, draft.weights = Labels(base=1), values.pop("weight", None)
    names = tuple(table.heading(i) or i + 1 for i in places)
    draft.reading = Reading(form.kind, table.has_header, names)
    held = shares.running_totals(comm, len(rows.lines))
    arguments = {noun + "s" * (noun == "cost"): each.values for noun, each in values.items()}
    draft.table = ChosenRows(table, places, held, draft.starts, arguments)
    if given is not None:
        draft.weights = draft.own.placed(given)
        draft.reading = draft.reading._replace(weights=given.origin)
    return draft.finish("ignore", path)


def graph_from_places(
    comm: Ranks, rows: Any, form: Form, weights: Any, groups: Any, root: int | None, default: Any
) -> GraphData:
    """Collective. See Graph.from_points and Graph.from_boxes."""
    is_own = contributes(comm, root, "ignore")
    if root is not None:
        require_alike(comm, rows, weights, root, "root=None")
    if not is_own or (rows is None and root is None):
        rows, weights, groups = [], None, None
    if isinstance(groups, str | bytes) or not (groups is None or hasattr(groups, "__iter__")):
        raise InputError(f"groups must be a label for each item, not {groups!r}")
    with prefixed(f"{form.kind}: ", has_rows=True):
        if rows is None:
            raise InputError("expected a row for each item, not None")
        table = TypedTable(comm, frame := Frame(rows), "table")
        if not table.length and len(table.own) < 2:
            table = TypedTable(comm, Frame(np.empty((0, 2))), "table")
        floats, radius, _ = _read(table, form, table.own, Schema())
    starts = shares.running_totals(comm, frame.length)
    labels = item_labels(comm, rows, frame.row_names(), frame.length, starts)
    labels = labels._replace(are_bare_rows=not comm.allreduce(is_series(rows)))
    groups = Vertices(comm, labels, starts).in_order(groups, "groups")
    numbers = _group_numbers(comm, None if groups is None else column_of(groups), frame.length)
    draft = draft_of_items(comm, *numbers, root is not None, floats, radius)
    names = None if labels.values is None else shares.reslice(comm, labels.values, draft.starts)
    draft.labels, draft.reading = labels._replace(values=names), Reading(form.kind)
    return draft.weigh(weights, default).finish("ignore")
