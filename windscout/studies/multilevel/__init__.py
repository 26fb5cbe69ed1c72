"""Multilevel Monte Carlo, alone and under SNOWPAC (Menhorn 2024)."""
