"""Read turbines and their curves."""
