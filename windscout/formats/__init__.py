"""Users' files to farm values, and back."""
