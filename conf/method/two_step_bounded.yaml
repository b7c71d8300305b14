# A hard bound on ‖Delta‖ in place of a weight, which guarantees stability.
defaults:
  - two_step
  - _self_
delta_weight: 0.0
gamma: 0.9
