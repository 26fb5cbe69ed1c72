"""The search for grids and rows."""
