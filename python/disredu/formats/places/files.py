"""A file with a point, a box, a shape, a vector or a word in each row."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from disredu.formats.answers.chosen_rows import ChosenRows
from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source, opened, prefixed, refusing_damage
from disredu.formats.items.geometry import Form
from disredu.formats.places.columns import read_columns, seen_alike, with_radii
from disredu.formats.places.drafts import draft_of_rows
from disredu.formats.places.shapes import seen_shapes
from disredu.formats.roles.weights import weights_given
from disredu.formats.tables.layers import LayerTable
from disredu.formats.tables.layout import Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Naming, Schema
from disredu.formats.tables.text import TextTable
from disredu.formats.vertices import checked_default
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights, as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Ids


class PlaceColumns(NamedTuple):
    """Each is a heading, or a position from 1. `layer` names one of a GeoPackage's tables."""

    coordinates: tuple[str, ...] = ()
    group: str | None = None
    within: str | None = None
    weight: str | None = None
    cost: str | None = None
    priority: str | None = None
    radius: str | None = None
    layer: str | None = None


def _own_values(draft: Draft, numbers: Weights, lines: Ids, noun: str) -> Weights:
    with agreed(draft.comm):
        share = as_weights(numbers.values)
        if share.values.dtype.kind == "f" and not (is_finite := np.isfinite(share.values)).all():
            raise InputError(f"line {lines[is_finite.argmin()]}: the {noun} is not a finite number")
    return draft.own.resliced(share._replace(rounded=share.rounded or numbers.rounded))


def draft_of_table(
    source: Source, form: Form, columns: PlaceColumns, header: bool | None, default: float | None
) -> Draft:
    """Collective. Its vertices are the rows, numbered from 1."""
    comm, has_shapes = source.comm, not columns.coordinates
    measures = "weight", "cost", "priority", "radius"
    nouns = {noun: name for noun in measures if (name := getattr(columns, noun))}
    roles = {"groups": columns.group, "within": columns.within}
    groups = {role: name for role, name in roles.items() if name}
    wish = Wish(header, [*columns.coordinates, *groups.values(), *nouns.values()], in_shares=True)
    table = table_in(source, wish._replace(has_shapes=has_shapes, layer=columns.layer))
    if not table.width:
        raise InputError("the file has no data")
    if isinstance(table, TextTable):
        table.keeps_text = True
    more = Schema(
        numbers=[(table.find(name), noun) for noun, name in nouns.items()],
        default=default if columns.weight else None,
        texts=list(map(table.find, groups.values())),
    )
    if has_shapes and isinstance(table, LayerTable):
        places, rows = [table.geometry], table.read(more)
        form = with_radii(form, more, rows)
        seen = seen_shapes(comm, table.shapes, table.crs, form, rows.lines)
    else:
        places = list(map(table.find, columns.coordinates))
        seen, rows = read_columns(table, form, places, more)
    draft = draft_of_rows(comm, seen, dict(zip(groups, rows.texts, strict=False)), spreads=True)
    nouns.pop("radius", None)
    numbers = zip(nouns, rows.numbers, strict=False)
    values = {noun: _own_values(draft, each, rows.lines, noun) for noun, each in numbers}
    draft.labels, draft.weights = Labels(base=1), values.pop("weight", None)
    names = tuple(table.heading(i) or i + 1 for i in places)
    draft.reading = Reading(
        "shapes" if has_shapes else form.kind, None if has_shapes else table.has_header, names
    )
    held = shares.running_totals(comm, len(rows.lines))
    arguments = {noun + "s" * (noun == "cost"): each.values for noun, each in values.items()}
    draft.table = ChosenRows(table, places, held, draft.starts, arguments)
    return draft


def _draft_of_array(comm: Ranks, path: str, form: Form) -> Draft:
    """Collective. Each rank reads its share of a .npy file. The rows are numbered from 0."""
    with prefixed(f"{path}: ", has_rows=True):
        not_array = "expected a .npy file of numbers, or a table with --vectors"
        with agreed(comm), refusing_damage(not_array):
            rows = np.lib.format.open_memmap(path, mode="r")
        if rows.ndim != 2:
            raise InputError(f"expected a row for each vector, not the shape {rows.shape}")
        first, last = (len(rows) * rank // comm.size for rank in (comm.rank, comm.rank + 1))
        with agreed(comm):  # the graph keeps them, and the file may change
            own = np.array(rows[first:last])
        del rows
        seen = seen_alike(comm, form, own, np.arange(first, last))
        draft = draft_of_rows(comm, seen, {}, spreads=False)
    draft.reading = Reading(form.kind)
    return draft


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
    """Collective. `weights` is a file of them. Vectors with no columns are in a .npy file."""
    default = checked_default(default_weight)
    given = weights_given(comm, weights, Naming(), encoding, default)
    if form.kind == "vectors" and not columns.coordinates:
        if any(columns):
            raise InputError(
                f"{path}: a .npy file has no columns to name; for a table, pass --vectors"
            )
        draft = _draft_of_array(comm, path, form)
    else:
        with opened(comm, path, encoding) as source:
            draft = draft_of_table(source, form, columns, header, default)
    if given is not None:
        draft.weights = draft.own.placed(given)
        draft.reading = draft.reading._replace(weights=given.origin)
    return draft.finish("ignore", path)
