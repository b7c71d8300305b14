# @package _global_
# A marginally stable chain with sparse actuation.
defaults:
  - override /plant: chain
plant:
  n: 20
  jitter: 0.2
