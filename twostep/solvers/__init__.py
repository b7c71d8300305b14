"""Back ends that solve the synthesis problems: cvxpy, direct linear algebra and descent."""
