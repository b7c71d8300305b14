# two_step_informed with a firm weight on Delta, which keeps the taps small: for a lossy network.
defaults:
  - two_step_informed
  - _self_
delta_weight: 0.01
