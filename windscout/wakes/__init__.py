"""Layouts and wind in, turbine powers out."""
