# two_step_riccati with its weights searched on the true cost.
defaults:
  - two_step_tuned
  - _self_
order: 2
step_one:
  source: riccati
