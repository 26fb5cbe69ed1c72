"""The compiled inner loops of the limits."""
