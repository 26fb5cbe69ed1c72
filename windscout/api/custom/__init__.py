"""A search for a user's own objective: costs, constraints and a simulator."""
