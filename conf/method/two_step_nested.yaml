# Minimise ‖E‖ / (1 - gamma) subject to ‖Delta‖ <= gamma, searching gamma in [0, 1).
defaults:
  - shared/step_one@step_one
  - _self_
_target_: twostep.two_step_nested
horizon: 20
zero_last_tap: true
order: null  # the horizon
error_norm: frobenius
delta_norm: l1_induced  # or l1_columns, or l1_norm
tolerance: 1.0e-3  # of the search, as a share of the feasible range of gamma
