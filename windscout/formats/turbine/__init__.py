"""Turbines and their curves."""
