"""Define the keys of a farm file, with their types and defaults."""
