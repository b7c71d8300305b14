# Five nodes, each of which measures the sum of the states up to its own, and hears all before it.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.lower_triangular
