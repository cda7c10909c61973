"""Starting MPI, collective steps, errors and atomic files. It knows nothing of graphs."""
