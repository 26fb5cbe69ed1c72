"""The ways in which FLORIS checks an energy. `verify` chooses among them."""
