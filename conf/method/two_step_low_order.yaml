# two_step with a controller of two taps.
defaults:
  - two_step
  - _self_
order: 2
