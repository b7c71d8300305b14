"""Sweeps, tracking, reports and the regression check."""
