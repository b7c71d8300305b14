# @package _global_
# A stable chain with sparse actuation.
defaults:
  - override /plant: chain
plant:
  n: 20
  rho: 0.9
  jitter: 0.2
