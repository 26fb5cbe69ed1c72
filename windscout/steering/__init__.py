"""Finds yaw angles for wake steering."""
