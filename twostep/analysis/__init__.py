"""Scoring a controller: stability, cost, norms and simulation."""
