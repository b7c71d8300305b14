"""Scoring a controller: cost, stability, norms, simulation and the lower bound."""
