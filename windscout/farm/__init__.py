"""Immutable values: turbine, wind climate, site, layout and the rules between them."""
