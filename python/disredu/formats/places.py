"""A table with a point, a box, a vector or a word in each row, from a file or from memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.answers.chosen_rows import ChosenRows
from disredu.formats.assembly import Draft
from disredu.formats.files.source import opened, prefixed, refusing_damage
from disredu.formats.items.geometry import METRICS, Coordinates, Form, Looks, boxes_of, points_of
from disredu.formats.items.likeness import SIMILARITIES, traits_of_vectors, traits_of_words
from disredu.formats.items.set_systems import draft_of_items, item_labels, numbered
from disredu.formats.objects.fingerprint import contributes, require_alike
from disredu.formats.roles.weights import weights_given
from disredu.formats.tables import headings
from disredu.formats.tables.columns import Column, column_of
from disredu.formats.tables.frames import Frame, is_frame
from disredu.formats.tables.layout import Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Naming, Rows, Schema, Table
from disredu.formats.tables.text import TextTable
from disredu.formats.tables.times import ticks_of
from disredu.formats.tables.typed import TypedTable
from disredu.formats.vertices import Vertices, checked_default, is_series
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels, label_array, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights, as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted
from disredu.runtime.words import choose

# Fewer rows may add up to the last one by chance.
_MANY_ROWS = 4
_MOST_THREADS = 1024
_ALIKE = ("vectors", "strings")


class PlaceColumns(NamedTuple):
    """Each is a heading, or a position from 1."""

    coordinates: tuple[str, ...]
    group: str | None = None
    within: str | None = None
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


def _alike(comm: Ranks, form: Form, rows: Any, lines: Ids) -> Looks:
    shares.require_same(comm, threshold=form.limit, metric=form.metric, threads=form.how.threads)
    if type(form.how.threads) is not int or not 1 <= form.how.threads <= _MOST_THREADS:
        raise InputError(f"threads must be from 1 to {_MOST_THREADS}, not {form.how.threads!r}")
    if form.kind == "strings":
        return Looks(traits=traits_of_words(comm, rows, lines, form.limit))
    return Looks(traits=traits_of_vectors(comm, rows, lines, form.limit, form.metric))


def _read_alike(table: Table, form: Form, columns: list[int], more: Schema) -> tuple[Looks, Rows]:
    """A vector is several columns of numbers, or one of lists."""
    given: Any
    if form.kind == "strings":
        rows = table.read(more._replace(texts=[*more.texts, *columns]))
        given = rows.texts[-1].cells()
        table.refuse_footer(rows)
    elif len(columns) == 1 and isinstance(table, TypedTable) and table.format == "parquet":
        rows = table.read(more)
        given = table.frame.native(columns[0]) if len(rows.lines) else []
    else:
        named = [(i, f"entry {quoted(table.name(i))}") for i in columns]
        rows = table.read(more._replace(numbers=[*more.numbers, *named]))
        given = np.stack([each.values for each in rows.numbers[len(more.numbers) :]], axis=1)
        table.refuse_footer(rows)
    return _alike(table.comm, form, given, rows.lines), rows


def _read(table: Table, form: Form, columns: list[int], more: Schema) -> tuple[Looks, Rows]:
    """Collective. Return what decides the conflicts, and the rows with the columns of `more`."""
    if form.kind in _ALIKE:
        return _read_alike(table, form, columns, more)
    comm = table.comm
    shares.require_same(comm, radius=form.limit, metric=form.metric)
    if form.kind == "boxes":
        columns = _arranged_boxes(table, columns)
    elif str(form.metric).lower() in SIMILARITIES:
        raise InputError(
            f"the metric {form.metric} measures a similarity, not a distance; use "
            "Graph.from_vectors, or --vectors with --similarity"
        )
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
        return Looks(boxes_of(coordinates)), rows
    return Looks(*points_of(coordinates, form)), rows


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


def _draft(
    comm: Ranks,
    form: Form,
    looks: Looks,
    lines: Ids,
    labels: Mapping[str, Column | None],
    spreads: bool,
) -> Draft:
    """Collective. `labels` may have `groups` and `within`."""
    if comm.allreduce(labels.get("within") is not None):
        has_label, numbers = _label_numbers(comm, labels.get("within"), len(lines), "within")
        complaints = (f"line {n}: the label of `within` is missing" for n in lines[has_label == 0])
        shares.refuse_any(comm, next(complaints, None))
        looks = looks.within(comm, numbers)
    sizes, elements = _label_numbers(comm, labels.get("groups"), len(lines), "groups")
    return draft_of_items(comm, sizes, elements, spreads, looks, form.how)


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
    roles = {"groups": columns.group, "within": columns.within}
    groups = {role: name for role, name in roles.items() if name}
    with opened(comm, path, encoding) as source:
        table = table_in(
            source, Wish(header, [*columns.coordinates, *groups.values(), *nouns.values()])
        )
        if not table.width:
            raise InputError("the file has no data")
        if isinstance(table, TextTable):
            table.keeps_text = True
        places = list(map(table.find, columns.coordinates))
        more = Schema(
            numbers=[(table.find(name), noun) for noun, name in nouns.items()],
            default=default if columns.weight else None,
            texts=list(map(table.find, groups.values())),
        )
        looks, rows = _read(table, form, places, more)
        labels = dict(zip(groups, rows.texts, strict=False))
        draft = _draft(comm, form, looks, rows.lines, labels, spreads=True)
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


def read_vectors(
    comm: Ranks, path: str, form: Form, encoding: str | None, weights: str | None, default: Any
) -> GraphData:
    """Collective. Each rank maps its share of a .npy file. The rows are numbered from 0."""
    given = weights_given(comm, weights, Naming(), encoding, checked_default(default))
    with prefixed(f"{path}: ", has_rows=True):
        not_array = "expected a .npy file of numbers, or a table with --vectors"
        with agreed(comm), refusing_damage(not_array):
            rows = np.lib.format.open_memmap(path, mode="r")
        if rows.ndim != 2:
            raise InputError(f"expected a row for each vector, not the shape {rows.shape}")
        first, last = (len(rows) * rank // comm.size for rank in (comm.rank, comm.rank + 1))
        lines = np.arange(first, last)
        draft = _draft(comm, form, _alike(comm, form, rows[first:last], lines), lines, {}, False)
    draft.reading = Reading(form.kind)
    if given is not None:
        draft.weights = draft.own.placed(given)
        draft.reading = draft.reading._replace(weights=given.origin)
    return draft.finish("ignore", path)


def _alike_in_memory(comm: Ranks, rows: Any, form: Form) -> tuple[Looks, Array | None, Ids]:
    """Collective. Also returns the rows' names, and their positions among all."""
    with agreed(comm):
        is_scalar = isinstance(rows, str | bytes) or getattr(rows, "ndim", None) == 0
        if is_scalar or not isinstance(rows, Iterable):
            raise InputError(f"expected a row for each item, not {type(rows).__name__}")
        names = Frame(rows).row_names() if is_series(rows) else None
        if isinstance(rows, Mapping):
            names, rows = label_array(list(rows)), rows.values()
        if form.kind == "strings" and (is_frame(rows) or getattr(rows, "ndim", 1) > 1):
            raise InputError("expected one column of words")
        rows = rows if hasattr(rows, "shape") or hasattr(rows, "__array__") else list(rows)
    count = rows.shape[0] if hasattr(rows, "shape") else len(rows)
    lines = np.arange(count) + shares.running_totals(comm, count)[comm.rank]
    return _alike(comm, form, rows, lines), names, lines


def _in_memory(comm: Ranks, rows: Any, form: Form) -> tuple[Looks, Array | None, Ids]:
    if rows is None:
        raise InputError("expected a row for each item, not None")
    if form.kind in _ALIKE:
        return _alike_in_memory(comm, rows, form)
    table = TypedTable(comm, frame := Frame(rows), "table")
    if not table.length and len(table.own) < 2:
        table = TypedTable(comm, Frame(np.empty((0, 2))), "table")
    looks, read = _read(table, form, table.own, Schema())
    return looks, frame.row_names(), read.lines


def graph_from_places(
    comm: Ranks,
    rows: Any,
    form: Form,
    weights: Any,
    labels: dict[str, Any],
    root: int | None,
    default: Any,
) -> GraphData:
    """Collective. See Graph.from_points. `labels` has its arguments `groups` and `within`."""
    is_own = contributes(comm, root, "ignore")
    if root is not None:
        require_alike(comm, rows, weights, root, "root=None")
    if not is_own or (rows is None and root is None):
        rows, weights, labels = [], None, dict.fromkeys(labels)
    for role, given in labels.items():
        if isinstance(given, str | bytes) or not (given is None or hasattr(given, "__iter__")):
            raise InputError(f"{role} must be a label for each item, not {given!r}")
    with prefixed(f"{form.kind}: ", has_rows=True):
        looks, names, lines = _in_memory(comm, rows, form)
    starts = shares.running_totals(comm, len(lines))
    named = item_labels(comm, rows, names, len(lines), starts)
    has_names = is_series(rows) or isinstance(rows, Mapping)
    named = named._replace(are_bare_rows=not comm.allreduce(has_names))
    ordered = {r: Vertices(comm, named, starts).in_order(each, r) for r, each in labels.items()}
    columns = {role: None if each is None else column_of(each) for role, each in ordered.items()}
    with prefixed("", has_rows=True):
        draft = _draft(comm, form, looks, lines, columns, spreads=root is not None)
    names = None if named.values is None else shares.reslice(comm, named.values, draft.starts)
    draft.labels, draft.reading = named._replace(values=names), Reading(form.kind)
    return draft.weigh(weights, default).finish("ignore")
