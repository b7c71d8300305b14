# Johansson's quadruple-tank process: two pumps, and two measured levels.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.four_tanks
phase: minimum  # or nonminimum, with a zero in the right half-plane
dt: 5.0  # s, the sample time of a zero-order hold
feedback: output  # or state, with all four levels
