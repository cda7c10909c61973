"""Writing small input files, and seeing a whole graph on every rank."""

import itertools
import logging
from contextlib import contextmanager

import numpy as np


def put(comm, path, content):
    """Write text or bytes on rank 0, or call a writer. In text, ` / ` is a line end."""
    comm.Barrier()
    if comm.rank == 0 and callable(content):
        content(path)
    elif comm.rank == 0:
        if isinstance(content, str):
            content = content.replace(" / ", "\n").encode()
        path.write_bytes(content)
    comm.Barrier()
    return path


def whole(graph):
    """Return the weight of each label, and the edges as a set of frozen pairs of labels."""
    offsets, neighbours, weights = graph.local_csr()
    rows = [neighbours[a:b].tolist() for a, b in itertools.pairwise(offsets)]
    labels, weights, rows = (
        list(itertools.chain(*graph.comm.allgather(share)))
        for share in (graph.labels.tolist(), weights.tolist(), rows)
    )
    edges = {frozenset((labels[v], labels[u])) for v, row in enumerate(rows) for u in row}
    assert sum(map(len, rows)) == 2 * len(edges) == 2 * graph.num_edges
    assert len(set(labels)) == graph.num_vertices
    return dict(zip(labels, weights, strict=True)), edges


def expected(weights, edges):
    """Return what `whole` gives; `weights` is a dict by label, or a list for ids from 0."""
    by_label = weights if isinstance(weights, dict) else dict(enumerate(weights))
    return by_label, set(map(frozenset, edges))


def unweighted(edges):
    return expected(dict.fromkeys(itertools.chain(*edges), 1), edges)


def graph_of(text, lone=""):
    """`ab bc` are two edges; digits are numbers."""
    name = {letter: int(letter) if letter.isdigit() else letter for letter in text + lone}
    edges = [(name[a], name[b]) for a, b in text.split()]
    return expected(dict.fromkeys([*itertools.chain(*edges), *map(name.get, lone)], 1), edges)


def mask_of(graph, labels):
    return np.array([label in labels for label in graph.labels.tolist()], bool)


@contextmanager
def warnings_of(comm):
    """Yield a list that afterwards holds the warnings of all ranks."""
    seen = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = lambda record: seen.append(record.getMessage())
    logging.getLogger("disredu").addHandler(handler)
    try:
        yield seen
    finally:
        logging.getLogger("disredu").removeHandler(handler)
    seen[:] = itertools.chain(*comm.allgather(seen))
