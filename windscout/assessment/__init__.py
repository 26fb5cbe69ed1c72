"""Verifies layouts, chooses one, and says what is known of it."""
