# The smallest controller on the support that has exactly the desired closed loop.
defaults:
  - shared/step_one@step_one
  - _self_
_target_: twostep.two_step_exact
horizon: 20
zero_last_tap: true
order: null  # the horizon
size_norm: frobenius
tolerance: 1.0e-8  # for the rank of F
