"""Copying sweeps from their folders into MLflow.

A sweep is a parent run, and each of its jobs a child. Importing MLflow takes longer than all the
rest of a small sweep, so only `store` does it at the top, and a sweep that logs to the local store
writes through `direct` instead.
"""
