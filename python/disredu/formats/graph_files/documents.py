"""GraphML, GML and node-link JSON, which networkx parses on rank 0."""

from __future__ import annotations

import io
import json
import re
from typing import Any

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Source
from disredu.formats.objects.networks import draft_of_network
from disredu.graph.reading import Reading
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed

_MEMBERS = ("node", "edge", "hyperedge")
_STRING_OR_POWER = r'"[^"]*"|(?<=\s)([-+]?\d+)([eE][-+]?\d+)\b'


def _named(networkx: Any, network: Any, *attributes: str) -> Any:
    """Call the nodes by the first of these attributes that tells all of them apart."""
    for attribute in attributes:
        names = dict(network.nodes(data=attribute))
        if all(isinstance(name, str | int) for name in names.values()) and len(
            set(names.values())
        ) == len(names):
            return networkx.relabel_nodes(network, names)
    return network


def _flattened(document: bytes) -> bytes:
    """Move what the graphs inside nodes hold to the top, where networkx looks for it."""
    if len(re.findall(rb"<(?:\w+:)?graph[\s>]", document)) < 2:
        return document
    from xml.etree import ElementTree

    root = ElementTree.fromstring(document)
    for top in root.findall("{*}graph"):
        inner = top.findall(".//{*}graph")
        members = [each for tag in _MEMBERS for each in top.findall(f".//{{*}}{tag}")]
        top[:] = top.findall("{*}data") + members
        for graph in inner:
            graph.clear()
    flat: bytes = ElementTree.tostring(root)
    return flat


def _parse_graphml(networkx: Any, source: Source) -> Any:
    # XML declares its own encoding.
    document = _flattened(source.whole(decoded=False))
    graphs = list(networkx.readwrite.graphml.GraphMLReader()(path=io.BytesIO(document)))
    if len(graphs) > 1:
        raise InputError(f"the file holds {len(graphs)} graphs, not one")
    network = graphs[0] if graphs else networkx.read_graphml(io.BytesIO(document))
    for _, attributes in network.nodes(data=True):
        attributes |= network.graph.get("node_default", {}) | attributes
    # igraph numbers the nodes, and keeps their names apart.
    is_numbered = all(re.fullmatch(r"n\d+", node) for node in network)
    return _named(networkx, network, "name") if is_numbered else network


def _parse_gml(networkx: Any, source: Source) -> Any:
    text = source.whole().decode("utf-8-sig")
    # networkx ends a number like 1e-05 at its e.
    text = re.sub(_STRING_OR_POWER, lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0], text)
    # Repeated edges are no error here. Other writers put the bracket on its own line.
    if not re.search(r"\bmultigraph\s+1", text):
        text = re.sub(r"\bmultigraph\s+0", "", text)
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    return _named(networkx, networkx.parse_gml(text, label=None), "label", "name")


def _parse_json(networkx: Any, source: Source) -> Any:
    content = json.loads(source.whole().decode("utf-8-sig"))
    keys = [key for key in ("edges", "links") if isinstance(content, dict) and key in content]
    if len(keys) != 1 or "nodes" not in content:
        raise InputError('node-link JSON is an object with "nodes", and "edges" or "links"')
    network = networkx.node_link_graph(content, edges=keys[0])
    if len(network) != len(content["nodes"]):
        raise InputError("the ids of the nodes repeat, or an edge names a node that is not listed")
    has_ids = all("id" in node for node in content["nodes"])
    return network if has_ids else _named(networkx, network, "name")


_PARSERS = {"graphml": _parse_graphml, "gml": _parse_gml, "json": _parse_json}


def read_document(source: Source, format: str, weight: str | None, default: Any) -> Draft:
    """Collective. `weight` is the nodes' attribute."""
    network = None
    with agreed(source.comm):
        if source.comm.rank == 0:
            networkx = optional("networkx", f"the format {format}")
            try:
                network = _PARSERS[format](networkx, source)
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each parser has errors of its own
                cause = f"it lacks {error}" if isinstance(error, KeyError) else error
                raise InputError(f"the file is not valid {format}: {cause}") from error
    draft = draft_of_network(source.comm, network, "networkx", weight, 0, default)
    draft.reading = Reading(format)
    return draft
