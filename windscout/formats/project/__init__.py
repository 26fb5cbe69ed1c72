"""Read whole projects: farm files, windIO systems and FLORIS models."""
