# two_step with delta_weight and l1_weight searched on the true cost, from their usual values.
defaults:
  - shared/step_one@step_one
  - _self_
_target_: twostep.two_step_tuned
horizon: 20
zero_last_tap: true
order: null  # the horizon
delta_weight: 1.0
l1_weight: 1.0
attempts: 24  # the most solves that the search may make
