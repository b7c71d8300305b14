# Every value that a node sends is rounded. Its own values stay exact.
_target_: twostep.Stress
kind: quantised
level: 0.5  # to a multiple of this, in the units of the value
trials: 32  # independent simulations
seed: 0
