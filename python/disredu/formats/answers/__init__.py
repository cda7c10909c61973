"""Files that hold a result: solutions, blockers, certificates and traces."""
