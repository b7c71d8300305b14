# @package _global_
# A chain that grows by half each step, with sparse actuation.
defaults:
  - override /plant: chain
plant:
  rho: 1.5
