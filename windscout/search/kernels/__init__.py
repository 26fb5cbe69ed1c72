"""The numba code of the global search."""
