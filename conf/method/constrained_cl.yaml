# Minimise H2² subject to Delta = 0, on the support.
defaults:
  - centralized
  - _self_
_target_: twostep.constrained_cl
