"""Joins files, search, FLORIS's check and reports."""
