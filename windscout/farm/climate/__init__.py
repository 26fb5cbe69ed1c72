"""The wind of a site."""
