"""The search for the number and the types of the turbines."""
