"""The one step from any source to named, typed columns."""
