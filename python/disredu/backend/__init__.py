"""disredu as a backend of networkx. Importing networkx loads this file, so it imports nothing."""

_SETTINGS = {
    "**settings": "Those of `disredu.Config`, such as `time_limit`, `threads` or `seed`.",
}
_NOTES = {
    "max_weight_clique": "Raises `ExceededMaxIterations` if a limit prevents the proof.",
    "max_clique": "Searches briefly, or until `time_limit`.",
    "maximum_independent_set": "Searches briefly, or until `time_limit`.",
    "min_weighted_vertex_cover": "Searches briefly, or until `time_limit`.",
}


def describe() -> dict[str, object]:
    """Return what networkx adds to the documentation of its functions."""
    return {
        "backend_name": "disredu",
        "project": "disredu",
        "package": "disredu",
        "short_summary": "Independent sets, cliques and vertex covers by reductions and search.",
        "functions": {
            name: {"additional_docs": note, "additional_parameters": _SETTINGS}
            for name, note in _NOTES.items()
        },
    }
