"""Simulated annealing on the pair table."""
