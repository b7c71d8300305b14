"""Copying sweeps from their folders into MLflow.

A sweep is a parent run, and each of its jobs a child. Importing MLflow takes seconds, so `tracker`,
`errors`, `sqlite` and `view` can be imported without it, and the rest is imported on first use.
"""
