"""Methods that descend from one layout."""
