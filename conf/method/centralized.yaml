# Minimise H2² subject to Delta = 0. The constraint is ignored.
defaults:
  - shared/objective@objective
  - _self_
_target_: twostep.centralized
horizon: 20
zero_last_tap: true  # the paper's form; false is the textbook's
