"""The numba code of the wake models and of the pair table."""
