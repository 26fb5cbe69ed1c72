"""Maps of a site, its turbines and their wakes."""
