"""C99 for each node of a controller."""
