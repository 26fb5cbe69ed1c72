"""Build wake models from a name, or from another program's file."""
