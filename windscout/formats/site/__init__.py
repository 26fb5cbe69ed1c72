"""Boundaries and exclusions."""
