# Messages miss their deadline. Until one arrives, a node takes its values to be zero.
_target_: twostep.Stress
kind: late
level: 0.05  # the probability that a message is late
late_by: 1  # steps
trials: 32  # independent simulations
seed: 0
exact: true  # false simulates a small loop too, as a large one always is
