"""A result, drawn."""
