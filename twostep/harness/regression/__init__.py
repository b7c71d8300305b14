"""Holding results and speed to a baseline."""
