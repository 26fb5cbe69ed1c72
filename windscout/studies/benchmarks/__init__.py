"""The published benchmarks of SCOUT-Nd."""
