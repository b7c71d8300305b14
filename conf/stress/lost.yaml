# Messages are lost. A node takes the values of a missing message to be zero.
_target_: twostep.Stress
kind: lost
level: 0.05  # the probability that a message is lost
trials: 32  # independent simulations
seed: 0
exact: true  # false simulates a small loop too, as a large one always is
