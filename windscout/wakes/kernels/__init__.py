"""The numba code. Only `windscout.wakes.compiled` calls it."""
