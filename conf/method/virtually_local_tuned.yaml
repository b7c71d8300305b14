# virtually_local with delta_weight searched on the true cost, from its usual value.
defaults:
  - virtually_local
  - _self_
_target_: twostep.virtually_local_tuned
attempts: 16  # the most solves that the search may make
