"""Compiled code for cables and roads."""
