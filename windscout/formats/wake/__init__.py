"""Wake models, by name or from another program's file."""
