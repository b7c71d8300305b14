"""Back ends that solve the synthesis problems: cvxpy and direct linear algebra."""
