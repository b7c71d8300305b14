"""Riccati and Lyapunov equations, eigenvalues and least squares: matrices and nothing else."""
