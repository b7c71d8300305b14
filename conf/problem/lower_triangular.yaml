# @package _global_
# Output feedback with a known optimum: an H2 norm of 6.726828, which is the root of lqr_cost.
defaults:
  - override /plant: lower_triangular
constraint:
  hops: 1
