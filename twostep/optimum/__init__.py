"""What is possible: the LQR optimum, who can have heard of a disturbance, and the lower bound."""
