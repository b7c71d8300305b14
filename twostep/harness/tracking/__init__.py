"""Copying sweeps from their folders into MLflow, which is imported on first use only."""
