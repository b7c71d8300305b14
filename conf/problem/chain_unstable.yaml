# @package _global_
# An unstable chain with sparse actuation.
defaults:
  - override /plant: chain
plant:
  rho: 1.1
