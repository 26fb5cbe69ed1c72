"""Read boundaries and exclusions."""
