"""Plugs a farm and its wake models into optimizers."""
