# Messages miss their deadline.
_target_: twostep.Stress
kind: late
level: 0.05  # the probability that a message is late
late_by: 1  # steps
links: null  # those that differ from level, as [[sender,receiver,probability],...]
missing: null  # what stands in for a missing value: zero, hold, or null for the controller's rule
trials: 32  # independent simulations
seed: 0
exact: true  # false simulates a small loop too, as a large one always is
