"""A finished controller on a network and a plant that are not what it was designed for."""
