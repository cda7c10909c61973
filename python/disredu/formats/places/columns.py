"""From the columns of a table to what decides the conflicts of its rows."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.items.geometry import METRICS, Coordinates, Form, Looks
from disredu.formats.items.likeness import SIMILARITIES, traits_of_vectors, traits_of_words
from disredu.formats.places.drafts import Seen, seen_at
from disredu.formats.tables import headings
from disredu.formats.tables.table import Rows, Schema, Table
from disredu.formats.tables.times import ticks_of
from disredu.formats.tables.typed import TypedTable
from disredu.graph.labels import quoted
from disredu.runtime import shares
from disredu.runtime.cgroups import MOST_THREADS
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Ids
from disredu.runtime.words import choose

ALIKE = ("vectors", "strings")
# Fewer rows may add up to the last one by chance.
_MANY_ROWS = 4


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


def seen_alike(comm: Ranks, form: Form, rows: Any, lines: Ids) -> Seen:
    """Collective. Take this rank's vectors or words."""
    shares.require_same(comm, threshold=form.limit, metric=form.metric, threads=form.how.threads)
    if type(form.how.threads) is not int or not 1 <= form.how.threads <= MOST_THREADS:
        raise InputError(f"threads must be from 1 to {MOST_THREADS}, not {form.how.threads!r}")
    if form.kind == "strings":
        return Seen(form, lines, Looks(traits=traits_of_words(comm, rows, lines, form.limit)))
    traits = traits_of_vectors(comm, rows, lines, form.limit, form.metric)
    return Seen(form, lines, Looks(traits=traits))


def _read_alike(table: Table, form: Form, columns: list[int], more: Schema) -> tuple[Seen, Rows]:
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
    return seen_alike(table.comm, form, given, rows.lines), rows


def with_radii(form: Form, more: Schema, rows: Rows) -> Form:
    """Return the form with the rows' own radii, if they are among the numbers that were read."""
    nouns = [noun for _, noun in more.numbers]
    return (
        form._replace(limit=rows.numbers[nouns.index("radius")].values)
        if "radius" in nouns
        else form
    )


def read_columns(table: Table, form: Form, columns: list[int], more: Schema) -> tuple[Seen, Rows]:
    """Collective. Return what decides the conflicts, and the rows with the columns of `more`."""
    if form.kind in ALIKE:
        return _read_alike(table, form, columns, more)
    comm = table.comm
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
    words = [table.heading(i) for i in columns]
    return seen_at(coordinates, with_radii(form, more, rows), words), rows
